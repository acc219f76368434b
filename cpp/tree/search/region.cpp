#include "tree/search/region.h"

#include <algorithm>
#include <cmath>

#include "tree/relaxation/rlt_cuts.h"

namespace efgbnb {
namespace {

// A loss is as good as infinite at this many times the value, or this many times the gap asked for.
constexpr double kLargestLossInValues = 1e6, kLargestLossInGaps = 1e9;

// Whether RLT cuts are worth separating. In other games they are rare, and cost more than they
// gain.
bool has_other_factors(const Problem& problem) {
    return problem.form.own_recall == Recall::kAbsentMinded ||
           problem.monomials.distinct() < problem.form.own.sequences();
}

}  // namespace

Cuts Context::separate(const Box& box, RealSpan values, Index pinned_infoset) const {
    Cuts cuts = separate_envelopes(problem, box, values, {options.ratios, pinned_infoset});
    if (options.rlt_cuts && has_other_factors(problem))
        std::ranges::move(separate_rlt_cuts(problem, box, values, options.squares),
                          std::back_inserter(cuts));
    if (problem.audit) problem.audit->separated(box, cuts);
    return cuts;
}

RelaxationResult Context::optimise(Relaxation& relaxation, const Box& box, const Goal& goal,
                                   Index pinned_infoset) const {
    if (problem.form.is_badly_scaled()) {
        const double value = std::max(std::abs(incumbent.lower()), std::abs(incumbent.upper()));
        relaxation.clip_losses(
            std::max(kLargestLossInValues * value,
                     kLargestLossInGaps * (incumbent.cutoff() - incumbent.lower())));
    }
    const auto separator = [&](RealSpan values) { return separate(box, values, pinned_infoset); };
    const RelaxationResult relaxed = relaxation.optimise(box.lower(), box.upper(), goal, separator);
    if (problem.audit) problem.audit->bounded(box, goal, relaxed.bound);
    return relaxed;
}

}  // namespace efgbnb
