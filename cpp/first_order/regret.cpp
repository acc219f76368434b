#include "first_order/regret.h"

#include <algorithm>

#include "first_order/vectorised.h"

namespace efgbnb {
namespace {

// A smaller total cannot be divided by without losing precision to underflow.
constexpr double kLeastTotal = 1e-200;

// Updates a layer's regrets and choices, and passes its values up. The latest gains are taken as
// the forecast of the next.
void match_regrets(const Layer& layer, auto points, const Index* parent, double* __restrict gain,
                   double* __restrict forecast, double* __restrict regret,
                   double* __restrict choice, double* __restrict scratch) {
    const Index end = layer.place(layer.width);
    double value[kLayerPoints], expected[kLayerPoints], total[kLayerPoints], kept[kLayerPoints];
    for (Index i = 0; i < points; ++i) value[i] = expected[i] = total[i] = 0;
    for (Index at = layer.first_place; at < end; at += points) {
        for (Index i = 0; i < points; ++i) {
            value[i] += choice[at + i] * gain[at + i];
            expected[i] += choice[at + i] * forecast[at + i];
        }
    }
    for (Index at = layer.first_place; at < end; at += points) {
        for (Index i = 0; i < points; ++i) {
            const double now = positive_part(regret[at + i] + gain[at + i] - value[i]);
            const double next = positive_part(now + forecast[at + i] - expected[i]);
            regret[at + i] = now;
            scratch[at + i] = next;
            total[i] += next;
        }
    }
    // With no regret to match, the choice stays as it is.
    for (Index i = 0; i < points; ++i) kept[i] = total[i] > kLeastTotal ? 0 : 1;
    for (Index i = 0; i < points; ++i) {
        total[i] = 1 / (total[i] + kept[i]);
        expected[i] = 0;
    }
    for (Index at = layer.first_place; at < end; at += points) {
        for (Index i = 0; i < points; ++i) {
            choice[at + i] = kept[i] * choice[at + i] + total[i] * scratch[at + i];
            expected[i] += choice[at + i] * forecast[at + i];
        }
    }
    for (Index i = 0; i < points; ++i) {
        gain[parent[i]] += value[i];
        forecast[parent[i]] += expected[i];
    }
}

EFGBNB_VECTORISED void match_upward(const Layers& tree, double* gain, double* forecast,
                                    double* regret, double* choice, double* scratch) {
    for (auto layer = tree.layers.rbegin(); layer != tree.layers.rend(); ++layer)
        with_points(*layer, [&](auto points) {
            match_regrets(*layer, points, &tree.parent_of_slot[layer->first_slot], gain, forecast,
                          regret, choice, scratch);
        });
}

}  // namespace

RegretMatcher::RegretMatcher(const Layers& sequences)
    : tree(sequences), regret(tree.places()), choice(tree.places()), plan_sum(tree.places()) {
    for (const Layer& layer : tree.layers)
        std::fill_n(&choice[layer.first_place], layer.width * layer.points, 1.0 / layer.width);
    tree.spread(choice, plan);
}

void RegretMatcher::observe(double weight) {
    forecast = gain;
    match_upward(tree, gain.data(), forecast.data(), regret.data(), choice.data(), plan.data());
    tree.spread(choice, plan);
    add_scaled(plan_sum, weight, plan);
}

// Where a point has no weight, it plays the latest choice.
Reals RegretMatcher::plan_in_proportion_to(const Reals& weight) const {
    return tree.tree.plan_in_proportion(tree.by_sequence(weight), tree.by_sequence(choice));
}

RegretMatching::RegretMatching(const FastForm& form)
    : form_(form), own_(form[Seat::kOwn]), opponent_(form[Seat::kOpponent]) {}

void RegretMatching::iterate() {
    const double weight = ++iterations_;
    form_.gains(Seat::kOwn, opponent_.plan, own_.gain);
    own_.observe(weight * weight);
    form_.gains(Seat::kOpponent, own_.plan, opponent_.gain);
    opponent_.observe(weight * weight);
}

Reals RegretMatching::latest_plan(Seat seat) const {
    return side(seat).plan_in_proportion_to(side(seat).choice);
}

Reals RegretMatching::average_plan(Seat seat) const {
    return side(seat).plan_in_proportion_to(side(seat).plan_sum);
}

}  // namespace efgbnb
