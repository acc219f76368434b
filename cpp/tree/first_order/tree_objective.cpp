#include "tree/first_order/tree_objective.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "optim/vectorised.h"

namespace efgbnb {
namespace {

// The library's exp and log are accurate to the last digit, and so are not vectorised. These two
// are good to about 1e-8, which is then multiplied by a small temperature.

// exp(-x) for x >= 0, as the 32nd power of a Taylor series. It falls to exactly 0 near x = 20.
inline double exp_of_negative(double x) {
    const double step = (positive_part(24 - x) - 24) / 32;
    double y = 1 + step * (1. / 6);
    y = 1 + step * (1. / 5) * y;
    y = 1 + step * (1. / 4) * y;
    y = 1 + step * (1. / 3) * y;
    y = 1 + step * (1. / 2) * y;
    y = 1 + step * y;
    y *= y;
    y *= y;
    y *= y;
    y *= y;
    y *= y;
    return positive_part(y - 2e-9);
}

// log(x) for x > 0.71: a power of two is taken out, and the rest is a series in (x - 1) / (x + 1).
inline double logarithm(double x) {
    using Bits = std::uint64_t;
    constexpr Bits kHalfRoot = std::bit_cast<Bits>(std::numbers::sqrt2 / 2);
    const Bits bits = std::bit_cast<Bits>(x), exponent = (bits - kHalfRoot) >> 52;
    const double rest = std::bit_cast<double>(bits - (exponent << 52));
    const double power = std::bit_cast<double>(exponent | std::bit_cast<Bits>(0x1p52)) - 0x1p52;
    const double z = (rest - 1) / (rest + 1), zz = z * z;
    return power * std::numbers::ln2 +
           z * (2 + zz * (2. / 3 + zz * (2. / 5 + zz * (2. / 7 + zz * (2. / 9)))));
}

void log_sum_exp_layer(const Layer& layer, auto points, const Index* parent, const double* stakes,
                       double temperature, double* __restrict payoffs, double* __restrict choice) {
    const Index first = layer.first_place, end = layer.place(layer.width);
    double most[kLayerPoints], inverse_smoothing[kLayerPoints], total[kLayerPoints];
    for (Index i = 0; i < points; ++i) {
        most[i] = payoffs[first + i];
        inverse_smoothing[i] = 1 / (temperature * stakes[i]);
        total[i] = 0;
    }
    for (Index at = first + points; at < end; at += points)
        for (Index i = 0; i < points; ++i)
            most[i] = payoffs[at + i] > most[i] ? payoffs[at + i] : most[i];
    for (Index at = first; at < end; at += points) {
        for (Index i = 0; i < points; ++i) {
            choice[at + i] = exp_of_negative((most[i] - payoffs[at + i]) * inverse_smoothing[i]);
            total[i] += choice[at + i];
        }
    }
    for (Index i = 0; i < points; ++i) {
        most[i] += temperature * stakes[i] * logarithm(total[i]);
        total[i] = 1 / total[i];
    }
    for (Index at = first; at < end; at += points)
        for (Index i = 0; i < points; ++i) choice[at + i] *= total[i];
    for (Index i = 0; i < points; ++i) payoffs[parent[i]] += most[i];
}

EFGBNB_VECTORISED void log_sum_exp_upward(const Layers& tree, const double* stakes,
                                          double temperature, double* payoffs, double* choice) {
    for (auto layer = tree.layers.rbegin(); layer != tree.layers.rend(); ++layer)
        with_points(*layer, [&](auto points) {
            log_sum_exp_layer(*layer, points, &tree.parent_of_slot[layer->first_slot],
                              stakes + layer->first_slot, temperature, payoffs, choice);
        });
}

// Added to every point's reach, which caps the steps in sets that are hardly reached.
constexpr double kLeastReach = 1e-3;

}  // namespace

double soft_best_response(const Layers& tree, const Reals& stakes, double temperature,
                          Reals& payoffs, Reals& plan) {
    plan.resize(tree.places());
    log_sum_exp_upward(tree, stakes.data(), temperature, payoffs.data(), plan.data());
    tree.realization_plan(plan, plan);
    return payoffs[0];
}

TreeObjective::TreeObjective(const FastForm& form, Seat seat, double stake_exponent)
    : form_(form), seat_(seat), mine_(form[seat]), own_stakes_(form.stakes(seat)) {
    const Reals stakes = form.stakes(other(seat));
    const double whole = std::max(stakes.back(), 1e-100);
    for (Index point : form[other(seat)].point_of_slot)
        their_stakes_.push_back(whole *
                                std::pow(std::max(stakes[point] / whole, 1e-30), stake_exponent));
}

// A set curves the guarantee in proportion to how often it is reached and to what is at stake
// there.
Reals TreeObjective::curvature(const Reals& behaviour) {
    const SequenceTree& tree = mine_.tree;
    const Reals plan = tree.realization_plan(behaviour);
    const double whole = std::max(own_stakes_.back(), 1e-100);
    Reals weight(tree.infosets(), 1e-12);
    for (Index point = 0; point < tree.points(); ++point)
        weight[tree.infoset_of_point[point]] +=
            own_stakes_[point] / whole * (plan[tree.parent_of_point[point]] + kLeastReach);
    return weight;
}

double TreeObjective::evaluate(const Reals& behaviour, double temperature, Reals& advantage) {
    choice_.resize(mine_.places());
    for (Index at = 1; at < mine_.places(); ++at)
        choice_[at] = behaviour[mine_.action_of_place[at]];
    mine_.realization_plan(choice_, plan_);
    form_.sequence_payoffs(other(seat_), plan_, their_payoffs_);
    const double value = -soft_best_response(form_[other(seat_)], their_stakes_, temperature,
                                             their_payoffs_, their_plan_);
    form_.sequence_payoffs(seat_, their_plan_, payoffs_);

    advantage.assign(behaviour.size(), 0);
    for (auto layer = mine_.layers.rbegin(); layer != mine_.layers.rend(); ++layer) {
        const Index end = layer->place(layer->width);
        for (Index i = 0; i < layer->points; ++i) {
            const Index before = mine_.parent_of_slot[layer->first_slot + i];
            double utility = 0;
            for (Index at = layer->first_place + i; at < end; at += layer->points)
                utility += choice_[at] * payoffs_[at];
            for (Index at = layer->first_place + i; at < end; at += layer->points)
                advantage[mine_.action_of_place[at]] += plan_[before] * (payoffs_[at] - utility);
            payoffs_[before] += utility;
        }
    }
    return value;
}

}  // namespace efgbnb
