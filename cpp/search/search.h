// The tuned search: best-first spatial branch and bound.
#pragma once

#include "search/parcel.h"
#include "search/worker.h"

namespace efgbnb {

class Search {
  public:
    Search(Problem problem, Ledger& ledger, const SearchOptions& options)
        : problem_(std::move(problem)),
          options_(options),
          root_(problem_),
          frontier_(ledger, options_, Node{ledger.upper(), nullptr, nullptr}),
          opening_(ledger, options_.workers, options_.seed),
          context_{problem_, options_, ledger, frontier_, opening_} {}

    // Searches until the gap closes or a limit is reached. Call once for each worker, each on its
    // own thread and with its own solver.
    Limit work(Index worker, LpSolver& solver) {
        Worker(context_, root_, costs_, worker, solver).run();
        return frontier_.limit();
    }

    // For a checkpoint: all that is left, without warm starts. Safe while the workers run.
    Parcel snapshot();
    // Goes on from a snapshot. Call before any worker starts.
    void resume(const Parcel& parcel);

    // Frontier's loans, as parcels. For one thread only. A loan comes with its quota.
    std::pair<Parcel, std::int64_t> lend(Index id, Index size, Index stride, std::int64_t quota);
    void settle(Index id, const Parcel& parcel, std::int64_t solved);
    void recall(Index id);

    const Context& context() const { return context_; }
    const Box& root() const { return root_; }

  private:
    friend class Borrower;

    const Problem problem_;
    const SearchOptions options_;
    const Box root_;
    Frontier frontier_;
    Opening opening_;
    const Context context_;
    PseudoCosts costs_;
    std::map<Index, Catalogue> catalogue_of_loan_;
};

// The one worker of a partial search. Its model and its local search last from loan to loan.
class Borrower {
  public:
    Borrower(Search& search, LpSolver& solver)
        : search_(search), worker_(search.context_, search.root_, search.costs_, 0, solver) {}

    // What is left of the loan, and how many nodes were solved.
    std::pair<Parcel, std::int64_t> work(const Parcel& loan, std::int64_t quota, double seconds);

  private:
    Search& search_;
    Worker worker_;
};

}  // namespace efgbnb
