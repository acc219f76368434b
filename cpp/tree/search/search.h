// The tuned search: best-first spatial branch and bound, with a Worker for each thread.
#pragma once

#include "tree/local_search/local_search.h"
#include "tree/search/branching.h"

namespace efgbnb {

// For each node: apply its path's restrictions to the root's box, solve the relaxation, find the
// branching candidates, and then branch or discard it.
class Worker {
  public:
    Worker(const Context& context, const Box& root, PseudoCosts& costs, Index index,
           LpSolver& solver);

    // Takes nodes from the frontier until the search is over.
    void run();

  private:
    std::vector<Node> expand(const Node& node);
    void solve_root(const Node& root, Region& region);
    void run_portfolio();
    void start_from_incumbent();
    std::shared_ptr<const WarmStart> start_of(Ancestor& ancestor);
    void relax(Region& region, double tailing_off);
    std::vector<Candidate> branching_candidates(Region& region);
    bool is_noise(const std::vector<Candidate>& candidates) const;
    bool is_open(const Region& region) const;
    std::shared_ptr<const RestrictionPath> path_of(const Node& node, Restrictions restrictions);
    std::vector<Node> make_nodes(const Node& parent, Region& region, Index failures,
                                 std::vector<Child> children);

    const Context& context_;
    Incumbent& incumbent_;
    Frontier& frontier_;
    const Box& root_;
    PseudoCosts& costs_;
    const Index index_;
    const LpSolver& solver_;
    Relaxation relaxation_;
    LocalSearch local_search_;
};

class Search {
  public:
    Search(Problem problem, Incumbent& incumbent, const SearchOptions& options)
        : problem_(laid_out(std::move(problem), options)),
          options_(options),
          root_(problem_),
          frontier_(incumbent, options_, Node{incumbent.upper(), nullptr, nullptr}),
          portfolio_(incumbent, options_.workers, options_.seed, options_.lagrangian,
                     options_.memory_limit),
          context_{problem_, options_, incumbent, frontier_, portfolio_} {}

    // Searches until the gap closes or a limit is reached. Call once for each worker, each on its
    // own thread and with its own solver.
    Limit work(Index worker, LpSolver& solver) {
        Worker(context_, root_, costs, worker, solver).run();
        return frontier_.limit();
    }

    const Context& context() const { return context_; }
    const Box& root() const { return root_; }

    PseudoCosts costs;

  private:
    // Decides whether equivalent sequences get one column. With few of them, or many columns left,
    // it is better to generate columns and equate them by cuts.
    static Problem laid_out(Problem problem, const SearchOptions& options) {
        constexpr double kMostDistinct = 0.9, kMostColumns = 30'000;
        problem.merged = options.merge_monomials &&
                         problem.monomials.distinct() <=
                             std::min(kMostDistinct * problem.form.own.sequences(), kMostColumns);
        return problem;
    }

    const Problem problem_;
    const SearchOptions options_;
    const Box root_;
    Frontier frontier_;
    Portfolio portfolio_;
    const Context context_;
};

}  // namespace efgbnb
