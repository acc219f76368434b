#include "tree/form/incumbent.h"

#include <algorithm>
#include <cmath>

#include "common/rounding.h"

namespace efgbnb {
namespace {

// Scaled gaps smaller than this are lost in the LP solver's own tolerances.
constexpr double kResolution = 2e-9;
// Pruning aims just inside the gap asked for, so that rounding cannot carry the result outside it.
constexpr double kGapFraction = 0.9999;

// Both bounds carry their rounding allowances, the upper one twice, so they come no closer than a
// few.
constexpr double kAllowances = 6;

double total_error(const SequenceForm& form, const Reals& own_plan, const Reals& opponent_plan) {
    double sum = 0;
    for (Index t = 0; t < form.opponent.sequences(); ++t)
        for (Index e = form.first_entry[t]; opponent_plan[t] > 0 && e < form.first_entry[t + 1];
             ++e)
            sum += form.error_of_entry[e] * own_plan[form.own_sequence_of_entry[e]];
    return sum;
}

}  // namespace

Incumbent::Incumbent(const SequenceForm& game, const Stop& signal, double epsilon,
                     double relative_gap)
    : Bounds(game.lowest, game.highest, signal, epsilon, relative_gap),
      form(game),
      behaviour_(game.own.uniform_behaviour()) {
    // The refinement's response is never weaker than a real one, and takes no search.
    const Reals payoffs =
        form.payoff_by_opponent_sequence(form.own.realization_plan(behaviour_), -1);
    prove_lower(minimise(form.opponent, payoffs).utility[0] - kUnderflow, [] {});
    prove_upper(upper_bound_against(
        form, form.opponent.realization_plan(form.opponent.uniform_behaviour())));
}

double Incumbent::offer(Reals behaviour, bool exactly) {
    return consider(std::move(behaviour), exactly ? lower() : kInfinity, kInfinity);
}

double Incumbent::confirm(Reals behaviour, double claimed) {
    return consider(std::move(behaviour), lower(), claimed);
}

double Incumbent::consider(Reals behaviour, double reject_below, double accept_above) {
    form.own.normalise(behaviour, this->behaviour());
    const Reals plan = form.own.realization_plan(behaviour);
    const Response response = best_response(form, plan, stop, reject_below, accept_above);
    prove_lower(response.lower_bound, [&] {
        allowance_ = total_error(form, plan, pure_plan(form.opponent, response.choice));
        behaviour_ = std::move(behaviour);
    });
    return response.lower_bound;
}

Reals Incumbent::behaviour() const {
    const std::scoped_lock lock(mutex_);
    return behaviour_;
}

bool Incumbent::closed() const {
    const double low = form.payoff_below(lower());
    return form.payoff_above(upper()) - low <= allowed_gap(low);
}

double Incumbent::cutoff() const {
    const double value = lower(), payoff = form.payoff_below(value);
    const double gap = kGapFraction * allowed_gap(payoff) - 4 * kRounding * std::abs(payoff);
    const double resolution =
        kResolution * std::max(1.0, form.is_badly_scaled() ? 0 : std::abs(value)) +
        kAllowances * allowance_;
    return value + std::max(gap / form.unit, resolution);
}

}  // namespace efgbnb
