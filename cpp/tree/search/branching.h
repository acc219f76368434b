// Reliability branching (Achterberg, Koch and Martin, 2005): pseudo-costs, initialised by strong
// branching.
#pragma once

#include <array>
#include <map>

#include "tree/search/candidates.h"

namespace efgbnb {

// How far the bound has fallen per unit of Candidate::error, by variable and side. Any thread may
// use it.
class PseudoCosts {
  public:
    // `gap` is the fall that would have reached the cutoff.
    void record(const BranchOrigin& origin, double fall, double gap);

    struct Estimate {
        std::array<double, 2> fall;
        Index observations;  // on the less observed side
    };
    Estimate estimate(const Candidate& candidate) const;

    struct Mean {
        double value = 0;
        Index count = 0;
    };
    using Table = std::map<Variable, std::array<Mean, 2>>;

    Table table() const;
    // Takes over each mean that rests on more observations than the one here.
    void merge(const Table& table);

  private:
    mutable std::mutex mutex_;
    Table by_variable_;
    Mean overall_;
};

struct Child {
    Restriction restriction;
    BranchOrigin origin;
    double bound;
    Cuts cuts{};
    std::optional<WarmStart> start{};
};

// Two children that cover the region between them. There must be a candidate.
std::vector<Child> branch(const Context& context, Relaxation& relaxation, PseudoCosts& costs,
                          const Region& region, const std::vector<Candidate>& candidates);

// For a region whose LP failed: halves the widest x, or repeats the region if there is none.
std::vector<Child> branch_on_widest(const Problem& problem, const Region& region);

}  // namespace efgbnb
