#include "search/region.h"

#include <algorithm>
#include <cmath>

#include "relaxation/factors.h"

namespace efgbnb {
namespace {

// A loss is as good as infinite at this many times the value, or this many times the gap asked for.
constexpr double kRuinInValues = 1e6, kRuinInGaps = 1e9;

// In other games such rows are rare, and cost more than they gain.
bool has_other_factors(const Problem& problem) {
    return problem.form.own_recall == Recall::kAbsentMinded ||
           problem.monomials.distinct() < problem.form.own.sequences();
}

}  // namespace

Cuts Context::separate(const Box& box, RealSpan values, Index pinned_infoset) const {
    Cuts cuts = separate_envelopes(problem, box, values, {options.shares, pinned_infoset});
    if (options.factors && has_other_factors(problem))
        std::ranges::move(separate_factors(problem, box, values, options.squares),
                          std::back_inserter(cuts));
    if (problem.audit) problem.audit->separated(box, cuts);
    return cuts;
}

Relaxed Context::optimise(Relaxation& relaxation, const Box& box, const Goal& goal,
                          Index pinned_infoset) const {
    if (problem.form.is_wide()) {
        const double value = std::max(std::abs(ledger.lower()), std::abs(ledger.upper()));
        relaxation.soften_losses(
            std::max(kRuinInValues * value, kRuinInGaps * (ledger.cutoff() - ledger.lower())));
    }
    const auto separator = [&](RealSpan values) { return separate(box, values, pinned_infoset); };
    const Relaxed relaxed = relaxation.optimise(box.lower(), box.upper(), goal, separator);
    if (problem.audit) problem.audit->bounded(box, goal, relaxed.bound);
    return relaxed;
}

}  // namespace efgbnb
