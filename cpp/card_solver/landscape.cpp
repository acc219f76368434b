#include "card_solver/landscape.h"

#include <cmath>

namespace efgbnb {
namespace {

// A hand's heat at a temperature of 1, as a share of what is at stake for it.
constexpr double kHeat = 0.25;
// Below this, single precision cannot tell a soft response from a best one.
constexpr double kFrozen = 1e-12;
// A set's stakes are measured where both seats play every action a little.
constexpr double kBlur = 0.02, kBlurringTemperature = 0.08;

}  // namespace

CardLandscape::CardLandscape(Passes& passes, const Seating& seating, const ActionSets& sets,
                             Listener heard)
    : passes_(passes),
      seating_(seating),
      sets_(sets),
      heard_(std::move(heard)),
      choices_(passes.form.tiles(1 - seating.seat, nullptr, false)) {}

Choosing CardLandscape::response(double temperature) {
    const kernels::Rule rule = temperature < kFrozen ? kernels::Rule::kBest : kernels::Rule::kSoft;
    return {rule, &choices_, 1, 1, float(kHeat * temperature)};
}

double CardLandscape::answer(const Reals& behaviour, Choosing how, Reals& gains) {
    return passes_.answer<float>(seating_, behaviour, how, &gains);
}

double CardLandscape::evaluate(const Reals& behaviour, double temperature, Reals& advantage) {
    const double value = answer(behaviour, response(temperature), advantage);
    for (Index infoset = 0; infoset < sets_.infosets(); ++infoset) {
        const Index first = sets_.first_action[infoset], end = sets_.first_action[infoset + 1];
        double worth = 0;
        for (Index a = first; a < end; ++a) worth += behaviour[a] * advantage[a];
        for (Index a = first; a < end; ++a) advantage[a] -= worth;
    }
    heard_(behaviour);
    return value;
}

Reals CardLandscape::curvature(const Reals& behaviour) {
    Reals blurred = behaviour, gain, weight(sets_.infosets(), 1e-9);
    for (double& probability : blurred) probability += kBlur;
    sets_.normalise(blurred, behaviour);
    answer(blurred, response(kBlurringTemperature), gain);
    for (Index infoset = 0; infoset < sets_.infosets(); ++infoset)
        for (Index a = sets_.first_action[infoset]; a < sets_.first_action[infoset + 1]; ++a)
            weight[infoset] += std::abs(gain[a]) / sets_.width(infoset);
    return weight;
}

}  // namespace efgbnb
