#include "optim/lbfgs.h"

#include <algorithm>
#include <cmath>

#include "optim/vectorised.h"

namespace efgbnb {
namespace {

// A probability of exactly zero has no gradient and could never grow.
constexpr double kLeastProbability = 1e-4;
constexpr double kFirstMove = 0.03;
// The memory is as long as can be used in the time of one evaluation, within these limits.
constexpr double kShortestMemory = 8, kLongestMemory = 100, kEffortOfMemory = 0.0012;
// Steps times actions. More would not stay in the cache, and take several times as long.
constexpr double kMostRemembered = 6e5;

}  // namespace

Reals LbfgsModel::step(Reals direction, double first_move) const {
    Reals alpha(pairs_.size());
    for (std::size_t i = pairs_.size(); i-- > 0;) {
        alpha[i] = dot(pairs_[i].step, direction) / pairs_[i].product;
        add_scaled(direction, -alpha[i], pairs_[i].gradient_drop);
    }
    double largest = 1e-100, curvature = 1e-300;
    for (std::size_t j = 0; j < direction.size(); ++j) {
        direction[j] *= scale_[j];
        largest = std::max(largest, std::abs(direction[j]));
        if (!pairs_.empty())
            curvature +=
                scale_[j] * pairs_.back().gradient_drop[j] * pairs_.back().gradient_drop[j];
    }
    const double length = pairs_.empty() ? first_move / largest : pairs_.back().product / curvature;
    for (double& move : direction) move *= length;
    for (std::size_t i = 0; i < pairs_.size(); ++i)
        add_scaled(direction,
                   alpha[i] - dot(pairs_[i].gradient_drop, direction) / pairs_[i].product,
                   pairs_[i].step);
    return direction;
}

void LbfgsModel::update(Reals step, Reals gradient_drop) {
    const double product = dot(step, gradient_drop);
    // The curvature condition: where the function curves upward, the model would have no maximum.
    if (!(product > 1e-10 * std::sqrt(dot(step, step) * dot(gradient_drop, gradient_drop)))) return;
    pairs_.push_back({std::move(step), std::move(gradient_drop), product});
    if (size() > memory_) pairs_.pop_front();
}

LbfgsAscent::LbfgsAscent(Objective& objective, const Stop& stop)
    : objective_(objective), sets_(objective.sets()), stop_(stop) {
    const double affordable = std::min(objective.effort() / kEffortOfMemory, kMostRemembered);
    memory_ =
        Index(std::clamp(affordable / (1 + sets_.actions()), kShortestMemory, kLongestMemory));
}

// Probabilities are proportional to the squares of the variables, which keeps them in the simplex
// and, unlike a softmax, lets them reach its boundary.
Reals LbfgsAscent::behaviour_of(const Reals& roots) const {
    Reals behaviour(roots.size());
    std::ranges::transform(roots, behaviour.begin(),
                           [](double root) { return root * root + 1e-100; });
    sets_.normalise(behaviour, behaviour);
    return behaviour;
}

// A diagonal preconditioner. Without it, rarely reached sets hardly move.
Reals LbfgsAscent::inverse_curvature(const Reals& behaviour) const {
    const Reals weight = objective_.curvature(behaviour);
    Reals result;
    for (Index infoset = 0; infoset < sets_.infosets(); ++infoset)
        result.resize(sets_.first_action[infoset + 1], 1 / weight[infoset]);
    return result;
}

double LbfgsAscent::evaluate(const Reals& roots, double temperature, Reals& gradient) {
    const Reals behaviour = behaviour_of(roots);
    const double value = objective_.evaluate(behaviour, temperature, gradient);
    for (Index a = 0; a < count(roots); ++a)
        gradient[a] *= roots[a] == 0 ? 0 : 2 * behaviour[a] / roots[a];
    effort_ += objective_.effort() + 0.015 * count(roots);
    return value;
}

Reals LbfgsAscent::climb(const Reals& behaviour, double temperature, Index evaluations) {
    Reals roots(behaviour.size()), gradient, next_gradient;
    std::ranges::transform(behaviour, roots.begin(),
                           [](double p) { return std::sqrt(std::max(p, kLeastProbability)); });
    LbfgsModel model(inverse_curvature(behaviour_of(roots)), memory_);
    double value = evaluate(roots, temperature, gradient);
    while (evaluations > 0 && !stop_.due()) {
        Reals step = model.step(gradient, kFirstMove), next;
        effort_ += kEffortOfMemory * model.size() * count(roots);
        double next_value = value;
        for (Index tries = 0; tries < 10 && !stop_.due(); ++tries) {
            next = roots;
            add_scaled(next, 1, step);
            next_value = evaluate(next, temperature, next_gradient);
            --evaluations;
            if (next_value > value + 1e-4 * dot(step, gradient)) break;
            for (double& move : step) move *= 0.3;
        }
        if (!(next_value > value)) break;
        add_scaled(gradient, -1, next_gradient);
        model.update(std::move(step), std::move(gradient));
        roots = std::move(next);
        gradient = next_gradient;
        value = next_value;
    }
    soft_value_ = value;
    return behaviour_of(roots);
}

}  // namespace efgbnb
