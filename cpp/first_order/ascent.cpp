#include "first_order/ascent.h"

#include <algorithm>
#include <cmath>

#include "first_order/quasi_newton.h"
#include "first_order/soft_response.h"
#include "first_order/vectorised.h"

namespace efgbnb {
namespace {

// A probability of exactly zero has no gradient and could never grow.
constexpr double kLeastProbability = 1e-4;
// A set that is reached less often takes no longer steps for it.
constexpr double kLeastReach = 1e-3;
constexpr double kFirstMove = 0.03;
// The model remembers as many steps as it can use in the time of one evaluation.
constexpr double kShortestMemory = 8, kLongestMemory = 100, kEffortOfMemory = 0.0012;

}  // namespace

SoftAscent::SoftAscent(const FastForm& form, Seat seat, double evenness, const Stop& stop)
    : form_(form), seat_(seat), mine_(form[seat]), stop_(stop), own_stakes_(form.stakes(seat)) {
    const Reals stakes = form.stakes(other(seat));
    const double whole = std::max(stakes.back(), 1e-100);
    for (Index point : form[other(seat)].point_of_slot)
        their_stakes_.push_back(whole * std::pow(std::max(stakes[point] / whole, 1e-30), evenness));
    memory_ = Index(std::clamp(form.effort() / (kEffortOfMemory * (1 + mine_.tree.actions())),
                               kShortestMemory, kLongestMemory));
}

// Probabilities are proportional to the squares of the variables, which keeps them in the simplex
// and, unlike a softmax, lets them reach its boundary.
Reals SoftAscent::behaviour_of(const Reals& roots) const {
    Reals behaviour(roots.size());
    std::ranges::transform(roots, behaviour.begin(),
                           [](double root) { return root * root + 1e-100; });
    mine_.tree.normalise(behaviour, behaviour);
    return behaviour;
}

// A set curves the guarantee in proportion to how often it is reached and to what is at stake
// there. Without this, rarely reached sets hardly move.
Reals SoftAscent::inverse_curvature(const Reals& behaviour) const {
    const SequenceTree& tree = mine_.tree;
    const Reals plan = tree.realization_plan(behaviour);
    const double whole = std::max(own_stakes_.back(), 1e-100);
    Reals weight(tree.infosets(), 1e-12), result(tree.actions());
    for (Index point = 0; point < tree.points(); ++point)
        weight[tree.infoset_of_point[point]] +=
            own_stakes_[point] / whole * (plan[tree.parent_of_point[point]] + kLeastReach);
    for (Index a = 0; a < tree.actions(); ++a) result[a] = 1 / weight[tree.infoset_of_action[a]];
    return result;
}

double SoftAscent::evaluate(const Reals& roots, double temperature, Reals& gradient) {
    const Reals behaviour = behaviour_of(roots);
    choice_.resize(mine_.places());
    for (Index at = 1; at < mine_.places(); ++at)
        choice_[at] = behaviour[mine_.action_of_place[at]];
    mine_.spread(choice_, plan_);
    form_.gains(other(seat_), plan_, their_gain_);
    const double value =
        -respond_softly(form_[other(seat_)], their_stakes_, temperature, their_gain_, their_plan_);
    form_.gains(seat_, their_plan_, gain_);

    gradient.assign(roots.size(), 0);
    for (auto layer = mine_.layers.rbegin(); layer != mine_.layers.rend(); ++layer) {
        const Index end = layer->place(layer->width);
        for (Index i = 0; i < layer->points; ++i) {
            const Index before = mine_.parent_of_slot[layer->first_slot + i];
            double worth = 0;
            for (Index at = layer->first_place + i; at < end; at += layer->points)
                worth += choice_[at] * gain_[at];
            for (Index at = layer->first_place + i; at < end; at += layer->points)
                gradient[mine_.action_of_place[at]] += plan_[before] * (gain_[at] - worth);
            gain_[before] += worth;
        }
    }
    for (Index a = 0; a < count(roots); ++a)
        gradient[a] *= roots[a] == 0 ? 0 : 2 * behaviour[a] / roots[a];
    effort_ += form_.effort() + 0.015 * count(roots);
    return value;
}

Reals SoftAscent::climb(const Reals& behaviour, double temperature, Index evaluations) {
    Reals roots(behaviour.size()), gradient, next_gradient;
    std::ranges::transform(behaviour, roots.begin(),
                           [](double p) { return std::sqrt(std::max(p, kLeastProbability)); });
    QuasiNewton model(inverse_curvature(behaviour_of(roots)), memory_);
    double value = evaluate(roots, temperature, gradient);
    while (evaluations > 0 && !stop_.due()) {
        Reals step = model.step(gradient, kFirstMove), next;
        effort_ += kEffortOfMemory * model.size() * count(roots);
        double next_value = value;
        for (Index tries = 0; tries < 10 && !stop_.due(); ++tries) {
            add_scaled(next = roots, 1, step);
            next_value = evaluate(next, temperature, next_gradient), --evaluations;
            if (next_value > value + 1e-4 * dot(step, gradient)) break;
            for (double& move : step) move *= 0.3;
        }
        if (!(next_value > value)) break;
        add_scaled(gradient, -1, next_gradient);
        model.learn(std::move(step), std::move(gradient));
        roots = std::move(next), gradient = next_gradient, value = next_value;
    }
    soft_value_ = value;
    return behaviour_of(roots);
}

}  // namespace efgbnb
