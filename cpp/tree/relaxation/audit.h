// For tests: a listener that is told every deduction of a search, to check it against known
// strategies.
#pragma once

#include "tree/relaxation/box.h"
#include "tree/relaxation/relaxation.h"

namespace efgbnb {

// Each call states something of every strategy in the first box. Calls come from any thread.
class Audit {
  public:
    virtual ~Audit() = default;

    // If it meets the restrictions, it is in `after`.
    virtual void narrowed(const Box& box, const Restrictions& restrictions, const Box& after) = 0;
    // It satisfies the cuts.
    virtual void separated(const Box& box, const Cuts& cuts) = 0;
    // Its guarantee is at most `bound`. If the goal has another objective: if its guarantee reaches
    // the cutoff, that objective is at most `bound`.
    virtual void bounded(const Box& box, const Goal& goal, double bound) = 0;
    // If its guarantee reaches `cutoff`, it meets the restriction.
    virtual void tightened(const Box& box, double cutoff, const Restriction& restriction) = 0;
    // It meets one of the restrictions, and guarantees at most the bound that goes with that.
    virtual void split(const Box& box,
                       const std::vector<std::pair<Restriction, double>>& parts) = 0;
    // It guarantees at most `bound`.
    virtual void discarded(const Box& box, double bound) = 0;
};

}  // namespace efgbnb
