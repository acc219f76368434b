// The node that a worker is solving, as the steps of the search see it.
#pragma once

#include <algorithm>
#include <cmath>

#include "relaxation/envelopes.h"
#include "search/frontier.h"
#include "search/opening.h"

namespace efgbnb {

// A loss that is this many times the value, or a thousand gaps, is as good as infinite.
inline constexpr double kLargestLoss = 1e6;

// What all workers share.
struct Context {
    const Problem& problem;
    const SearchOptions& options;
    Ledger& ledger;
    Frontier& frontier;
    Opening& opening;

    Cuts separate(const Box& box, RealSpan values, Index pinned_infoset = kNone) const {
        return separate_envelopes(problem, box, values,
                                  {options.shares, options.exclusive_sums, pinned_infoset});
    }

    Relaxed optimise(Relaxation& relaxation, const Box& box, const Goal& goal,
                     Index pinned_infoset = kNone) const {
        if (problem.form.is_wide())
            relaxation.soften_losses(kLargestLoss *
                                     std::max({std::abs(ledger.lower()), std::abs(ledger.upper()),
                                               1e3 * (ledger.cutoff() - ledger.lower())}));
        return relaxation.optimise(box.lower(), box.upper(), goal, [&](RealSpan values) {
            return separate(box, values, pinned_infoset);
        });
    }
};

struct Region {
    Box box;
    double bound;
    Restrictions restrictions{};  // made at this node
    bool solved = false;          // whether the next two are the relaxation's of this box
    Reals values{};               // by column
    WarmStart start{};

    void restrict(const Restriction& restriction) {
        restrictions.push_back(restriction);
        box.restrict(restriction);
        box.propagate();
    }
};

}  // namespace efgbnb
