// One thread of the tuned search.
#pragma once

#include "local_search/local_search.h"
#include "search/branching.h"

namespace efgbnb {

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
    void relax(Region& region, double looseness);
    std::vector<Candidate> conflicts(Region& region);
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

}  // namespace efgbnb
