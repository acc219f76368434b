// A region that has yet to be searched.
#pragma once

#include <memory>
#include <mutex>
#include <utility>

#include "tree/relaxation/box.h"
#include "tree/relaxation/relaxation.h"

namespace efgbnb {

// A region as its difference from its parent's. What propagation can deduce is not stored.
struct RestrictionPath {
    mutable std::shared_ptr<const RestrictionPath> parent;
    Restrictions restrictions;

    RestrictionPath(std::shared_ptr<const RestrictionPath> before, Restrictions made)
        : parent(std::move(before)), restrictions(std::move(made)) {}
    RestrictionPath(RestrictionPath&&) = default;
    // Frees its ancestors one by one, since there may be too many to recurse on.
    ~RestrictionPath() {
        while (parent.use_count() == 1) parent = std::exchange(parent->parent, nullptr);
    }

    // Narrows `box` to the region; false if that leaves nothing.
    bool apply(Box& box) const {
        for (const RestrictionPath* path = this; path; path = path->parent.get())
            for (const Restriction& restriction : path->restrictions) box.restrict(restriction);
        return box.propagate();
    }
};

// One side of a branching, remembered so that its gain can be learnt once the child is solved.
struct BranchOrigin {
    Variable variable{0};
    Index side = 0;
    double error = 0;  // 0 if there is nothing to learn
};

// Nodes from a checkpoint have no warm start. A region that holds several of them is solved again,
// when the first one needs it, to give them one.
struct Ancestor {
    std::shared_ptr<const RestrictionPath> path;
    std::shared_ptr<Ancestor> parent;
    std::mutex mutex;  // guards the start
    std::shared_ptr<const WarmStart> start;
};

struct Node {
    double bound;
    std::shared_ptr<const RestrictionPath> path;
    std::shared_ptr<const WarmStart> start;  // an ancestor's
    Cuts cuts{};                             // those that the parent's solution violates here
    BranchOrigin origin{};
    Index failures = 0;                    // LPs in a row that failed on the way here
    std::shared_ptr<Ancestor> ancestor{};  // in place of a start

    // The root is the only node that there is, for as long as it is open.
    bool is_root() const { return !start && !ancestor; }
};

}  // namespace efgbnb
