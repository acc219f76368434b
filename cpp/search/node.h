// A region that has yet to be searched.
#pragma once

#include <memory>

#include "relaxation/box.h"
#include "relaxation/relaxation.h"

namespace efgbnb {

// A region as its difference from its parent's. What propagation can deduce is not stored.
struct Trail {
    std::shared_ptr<const Trail> parent;
    Restrictions restrictions;

    // Narrows `box` to the region; false if that leaves nothing.
    bool apply(Box& box) const {
        for (const Trail* trail = this; trail; trail = trail->parent.get())
            for (const Restriction& restriction : trail->restrictions) box.restrict(restriction);
        return box.propagate();
    }
};

// One side of a branching, remembered so that its gain can be learnt once the child is solved.
struct Origin {
    Variable variable{0};
    Index side = 0;
    double error = 0;  // 0 if there is nothing to learn
};

struct Node {
    double bound;
    std::shared_ptr<const Trail> trail;
    std::shared_ptr<const WarmStart> start;  // an ancestor's; only the root has none
    Cuts cuts{};                             // those that the parent's solution violates here
    Origin origin{};
    Index failures = 0;  // LPs in a row that failed on the way here
};

}  // namespace efgbnb
