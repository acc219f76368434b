// The tuned search: best-first spatial branch and bound.
#pragma once

#include "search/worker.h"

namespace efgbnb {

class Search {
  public:
    Search(Problem problem, Ledger& ledger, const SearchOptions& options)
        : problem_(std::move(problem)),
          options_(options),
          root_(problem_),
          frontier_(ledger, options_, Node{ledger.upper(), nullptr, nullptr}),
          context_{problem_, options_, ledger, frontier_} {}

    // Searches until the gap closes or a limit is reached. Call once for each worker, each on its
    // own thread and with its own solver.
    Limit work(Index worker, LpSolver& solver) {
        Worker(context_, root_, costs_, worker, solver).run();
        return frontier_.limit();
    }

    const Context& context() const { return context_; }
    const Box& root() const { return root_; }

  private:
    const Problem problem_;
    const SearchOptions options_;
    const Box root_;
    Frontier frontier_;
    const Context context_;
    PseudoCosts costs_;
};

}  // namespace efgbnb
