#include "cards/solver/card_objective.h"

#include <cmath>

namespace efgbnb {
namespace {

// A hand's smoothing at a temperature of 1, as a fraction of what is at stake for it.
constexpr double kSmoothing = 0.25;
// Below this, single precision cannot tell a soft response from a best one.
constexpr double kBestResponseTemperature = 1e-12;
// The curvature is measured where both seats play every action a little.
constexpr double kPerturbation = 0.02, kCurvatureTemperature = 0.08;

}  // namespace

CardObjective::CardObjective(Passes& passes, const PlayerView& view, const ActionSets& sets,
                             Listener listener)
    : passes_(passes),
      view_(view),
      sets_(sets),
      listener_(std::move(listener)),
      choices_(passes.form.tiles(1 - view.seat, nullptr, false)) {}

ResponseOptions CardObjective::response(double temperature) {
    const kernels::Rule rule =
        temperature < kBestResponseTemperature ? kernels::Rule::kBest : kernels::Rule::kSoft;
    return {rule, &choices_, 1, 1, float(kSmoothing * temperature)};
}

double CardObjective::against_response(const Reals& behaviour, ResponseOptions options,
                                       Reals& cfvs) {
    return passes_.against_response<float>(view_, behaviour, options, &cfvs);
}

double CardObjective::evaluate(const Reals& behaviour, double temperature, Reals& advantage) {
    const double value = against_response(behaviour, response(temperature), advantage);
    for (Index infoset = 0; infoset < sets_.infosets(); ++infoset) {
        const Index first = sets_.first_action[infoset], end = sets_.first_action[infoset + 1];
        double utility = 0;
        for (Index a = first; a < end; ++a) utility += behaviour[a] * advantage[a];
        for (Index a = first; a < end; ++a) advantage[a] -= utility;
    }
    listener_(behaviour);
    return value;
}

Reals CardObjective::curvature(const Reals& behaviour) {
    Reals perturbed = behaviour, cfv, weight(sets_.infosets(), 1e-9);
    for (double& probability : perturbed) probability += kPerturbation;
    sets_.normalise(perturbed, behaviour);
    against_response(perturbed, response(kCurvatureTemperature), cfv);
    for (Index infoset = 0; infoset < sets_.infosets(); ++infoset)
        for (Index a = sets_.first_action[infoset]; a < sets_.first_action[infoset + 1]; ++a)
            weight[infoset] += std::abs(cfv[a]) / sets_.width(infoset);
    return weight;
}

}  // namespace efgbnb
