// What the steps of the search work on: the Context that all workers share, and the Region that one
// of them is solving.
#pragma once

#include "tree/portfolio/portfolio.h"
#include "tree/relaxation/audit.h"
#include "tree/relaxation/envelopes.h"
#include "tree/search/frontier.h"

namespace efgbnb {

// What all workers share.
struct Context {
    const Problem& problem;
    const SearchOptions& options;
    Incumbent& incumbent;
    Frontier& frontier;
    Portfolio& portfolio;
    mutable std::atomic_flag subgames_added{};

    Cuts separate(const Box& box, RealSpan values, Index pinned_infoset = kNone) const;
    RelaxationResult optimise(Relaxation& relaxation, const Box& box, const Goal& goal,
                              Index pinned_infoset = kNone) const;
};

struct Region {
    Box box;
    double bound;
    Restrictions restrictions{};  // made at this node
    bool solved = false;          // whether the next three are the relaxation's of this box
    Reals values{};               // by column
    WarmStart start{};
    Reals response{};  // by sequence of the opponent; may be left empty

    void restrict(const Restriction& restriction) {
        restrictions.push_back(restriction);
        box.restrict(restriction);
        box.propagate();
    }
};

}  // namespace efgbnb
