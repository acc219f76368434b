// A region of strategies, described by intervals, and bound propagation on it.
#pragma once

#include <compare>

#include "tree/relaxation/problem.h"

namespace efgbnb {

// Something to branch on: the column `first`, an r or an x (see Problem); or, with a second
// sequence, the *ratio variable* r(first) / (r(first) + r(second)). A ratio in [l, u] means l (r1 +
// r2) <= r1 <= u (r1 + r2), so strategies that play neither sequence have every ratio.
struct Variable {
    Index first, second = kNone;

    bool is_ratio() const { return second != kNone; }
    auto operator<=>(const Variable&) const = default;
};

struct Interval {
    double lower = 0, upper = 1;

    double width() const { return upper - lower; }
};

struct Restriction {
    Variable variable;
    Interval interval;
};
using Restrictions = std::vector<Restriction>;

// Two sequences that end with the same actions have the ratio that they had before those actions.
// This gives the ratio variable nearest the root, with the lower sequence first, and says whether
// that swapped the two.
std::pair<Variable, bool> ratio_of(const SequenceTree& tree, Index first, Index second);

// Every deduction is rounded outward, so no strategy of the region is ever lost.
class Box {
  public:
    explicit Box(const Problem& problem);

    // By column of the problem.
    const Reals& lower() const { return lower_; }
    const Reals& upper() const { return upper_; }

    Interval operator[](Variable variable) const;
    const Restrictions& stated_ratios() const { return ratios_; }
    bool empty() const { return empty_; }

    // Narrows one interval. Follow with propagate().
    void restrict(const Restriction& restriction);

    // Carries changes through the flow, simplex and product constraints. False if nothing is left.
    bool propagate();

  private:
    void impose(const Restriction& restriction);
    void carry_changes();
    void narrow(Index column, double lower, double upper);
    void schedule(Index point);
    void propagate_sum(Index first, Index end, Index total);
    void propagate_products(Index point);
    void propagate_ratios();

    const Problem* problem_;
    Reals lower_, upper_;
    Restrictions ratios_;
    Indices queue_;  // points, and information sets i as -1 - i
    std::vector<bool> point_queued_, infoset_queued_;
    bool empty_ = false;
};

}  // namespace efgbnb
