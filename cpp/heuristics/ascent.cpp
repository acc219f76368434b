#include "heuristics/ascent.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "form/response.h"

namespace efgbnb {
namespace {

constexpr std::size_t kMemory = 8;
// An action this many temperatures worse than the best gets no weight.
constexpr double kColdest = 12;
// A probability of exactly zero has no gradient and could never grow.
constexpr double kLeastProbability = 1e-4;

double dot(const Reals& a, const Reals& b) {
    double sum[4] = {};
    std::size_t i = 0;
    for (; i + 4 <= a.size(); i += 4)
        for (std::size_t k = 0; k < 4; ++k) sum[k] += a[i + k] * b[i + k];
    for (; i < a.size(); ++i) sum[0] += a[i] * b[i];
    return sum[0] + sum[1] + sum[2] + sum[3];
}

void add_scaled(Reals& sum, double factor, const Reals& term) {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

struct Curvature {
    Reals step, fall;  // of the point, and of the gradient
    double product;
};

Reals quasi_newton_direction(Reals direction, const std::deque<Curvature>& memory) {
    if (memory.empty()) {
        double largest = 1e-100;
        for (double slope : direction) largest = std::max(largest, std::abs(slope));
        for (double& slope : direction) slope *= 0.1 / largest;
        return direction;
    }
    Reals alpha(memory.size());
    for (std::size_t i = memory.size(); i-- > 0;) {
        alpha[i] = dot(memory[i].step, direction) / memory[i].product;
        add_scaled(direction, -alpha[i], memory[i].fall);
    }
    const double scale = memory.back().product / dot(memory.back().fall, memory.back().fall);
    for (double& slope : direction) slope *= scale;
    for (std::size_t i = 0; i < memory.size(); ++i)
        add_scaled(direction, alpha[i] - dot(memory[i].fall, direction) / memory[i].product,
                   memory[i].step);
    return direction;
}

}  // namespace

SoftAscent::SoftAscent(const SequenceForm& form, const Stop& stop) : form_(form), stop_(stop) {
    // What is at stake at a point: the size of the payoffs that follow when both play at random.
    const Reals plan = form.own.realization_plan(form.own.uniform_behaviour());
    const SequenceTree& opponent = form.opponent;
    Reals size(opponent.sequences());
    for (Index t = 0; t < opponent.sequences(); ++t)
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e)
            size[t] += plan[form.own_sequence_of_entry[e]] * std::abs(form.payoff_of_entry[e]);
    // Temperatures follow its square root: both a flat and a proportional one find worse optima.
    const Induction most = maximise(opponent, std::move(size));
    for (Index point = 0; point < opponent.points(); ++point) {
        const double share = most.worth[most.choice[point]] / std::max(most.worth[0], 1e-100);
        stakes_.push_back(std::max(most.worth[0] * std::sqrt(share), 1e-100));
    }
}

// Probabilities are proportional to the squares of the variables, which keeps them in the simplex
// and, unlike a softmax, lets them reach its boundary.
Reals SoftAscent::behaviour_of(const Reals& roots) const {
    Reals behaviour(roots.size());
    std::ranges::transform(roots, behaviour.begin(),
                           [](double root) { return root * root + 1e-100; });
    form_.own.normalise(behaviour, behaviour);
    return behaviour;
}

double SoftAscent::evaluate(const Reals& roots, double temperature, Reals& gradient) {
    const SequenceTree &own = form_.own, &opponent = form_.opponent;
    const Reals behaviour = behaviour_of(roots), plan = own.realization_plan(behaviour);
    Reals worth = form_.gain_by_opponent_sequence(plan, 0), response(opponent.sequences());
    for (Index point = opponent.points(); point-- > 0;) {
        const Index first = opponent.first_sequence[point],
                    end = opponent.first_sequence[point + 1];
        const double heat = temperature * stakes_[point], cold = 1 / heat;
        const double least = *std::min_element(worth.begin() + first, worth.begin() + end);
        double total = 0;
        for (Index t = first; t < end; ++t) {
            const double excess = (worth[t] - least) * cold;
            total += response[t] = excess == 0 ? 1 : excess < kColdest ? std::exp(-excess) : 0;
        }
        if (total != 1)
            for (Index t = first; t < end; ++t) response[t] /= total;
        worth[opponent.parent_of_point[point]] +=
            total == 1 ? least : least - heat * std::log(total);
    }
    response[0] = 1;
    for (Index t = 1; t < opponent.sequences(); ++t) {
        response[t] *= response[opponent.parent(t)];
        if (response[t] < 1e-7) response[t] = 0;
    }

    Reals gain = form_.gain_by_own_sequence(response, 0);
    gradient.assign(roots.size(), 0);
    for (Index point = own.points(); point-- > 0;) {
        const Index first = own.first_sequence[point], end = own.first_sequence[point + 1];
        const Index before = own.parent_of_point[point];
        double value = 0;
        for (Index s = first; s < end; ++s) value += behaviour[own.action_of_sequence[s]] * gain[s];
        for (Index s = first; s < end; ++s)
            gradient[own.action_of_sequence[s]] += plan[before] * (gain[s] - value);
        gain[before] += value;
    }
    for (Index a = 0; a < own.actions(); ++a)
        gradient[a] *= roots[a] == 0 ? 0 : 2 * behaviour[a] / roots[a];
    effort_ +=
        1 + 0.003 * count(form_.payoff_of_entry) + 0.02 * (opponent.sequences() + own.sequences());
    return worth[0];
}

Reals SoftAscent::climb(const Reals& behaviour, double temperature, Index iterations) {
    Reals roots(behaviour.size()), gradient, next_gradient;
    std::ranges::transform(behaviour, roots.begin(),
                           [](double p) { return std::sqrt(std::max(p, kLeastProbability)); });
    double value = evaluate(roots, temperature, gradient);
    std::deque<Curvature> memory;
    for (; iterations > 0 && !stop_.due(); --iterations) {
        Reals step = quasi_newton_direction(gradient, memory), next;
        double next_value = value;
        for (Index tries = 0; tries < 10 && !stop_.due(); ++tries) {
            add_scaled(next = roots, 1, step);
            next_value = evaluate(next, temperature, next_gradient);
            if (next_value > value + 1e-4 * dot(step, gradient)) break;
            for (double& move : step) move *= 0.3;
        }
        if (!(next_value > value)) break;
        add_scaled(gradient, -1, next_gradient);
        if (const double product = dot(step, gradient);
            product > 1e-10 * std::sqrt(dot(step, step) * dot(gradient, gradient))) {
            memory.push_back({std::move(step), std::move(gradient), product});
            if (memory.size() > kMemory) memory.pop_front();
        }
        roots = std::move(next), gradient = next_gradient, value = next_value;
    }
    return behaviour_of(roots);
}

}  // namespace efgbnb
