#include "tree/first_order/predictive_cfr.h"

#include <algorithm>

#include "optim/vectorised.h"

namespace efgbnb {
namespace {

// A smaller total cannot be divided by without losing precision to underflow.
constexpr double kLeastTotal = 1e-200;

// Predictive regret matching+ on one layer: updates its regrets and choices, and passes its values
// up. The latest payoffs are the prediction of the next.
void match_regrets(const Layer& layer, auto points, const Index* parent, double* __restrict payoffs,
                   double* __restrict prediction, double* __restrict regret,
                   double* __restrict choice, double* __restrict scratch) {
    const Index end = layer.place(layer.width);
    double value[kLayerPoints], expected[kLayerPoints], total[kLayerPoints], kept[kLayerPoints];
    for (Index i = 0; i < points; ++i) value[i] = expected[i] = total[i] = 0;
    for (Index at = layer.first_place; at < end; at += points) {
        for (Index i = 0; i < points; ++i) {
            value[i] += choice[at + i] * payoffs[at + i];
            expected[i] += choice[at + i] * prediction[at + i];
        }
    }
    for (Index at = layer.first_place; at < end; at += points) {
        for (Index i = 0; i < points; ++i) {
            const double now = positive_part(regret[at + i] + payoffs[at + i] - value[i]);
            const double next = positive_part(now + prediction[at + i] - expected[i]);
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
            expected[i] += choice[at + i] * prediction[at + i];
        }
    }
    for (Index i = 0; i < points; ++i) {
        payoffs[parent[i]] += value[i];
        prediction[parent[i]] += expected[i];
    }
}

EFGBNB_VECTORISED void match_upward(const Layers& tree, double* payoffs, double* prediction,
                                    double* regret, double* choice, double* scratch) {
    for (auto layer = tree.layers.rbegin(); layer != tree.layers.rend(); ++layer)
        with_points(*layer, [&](auto points) {
            match_regrets(*layer, points, &tree.parent_of_slot[layer->first_slot], payoffs,
                          prediction, regret, choice, scratch);
        });
}

}  // namespace

RegretMatcher::RegretMatcher(const Layers& sequences)
    : tree(sequences), regret(tree.places()), choice(tree.places()), plan_sum(tree.places()) {
    for (const Layer& layer : tree.layers)
        std::fill_n(&choice[layer.first_place], layer.width * layer.points, 1.0 / layer.width);
    tree.realization_plan(choice, plan);
}

void RegretMatcher::observe(double weight) {
    prediction = payoffs;
    match_upward(tree, payoffs.data(), prediction.data(), regret.data(), choice.data(),
                 plan.data());
    tree.realization_plan(choice, plan);
    add_scaled(plan_sum, weight, plan);
}

// Where a point has no weight, it plays the latest choice.
Reals RegretMatcher::plan_in_proportion_to(const Reals& weight) const {
    return tree.tree.plan_in_proportion(tree.by_sequence(weight), tree.by_sequence(choice));
}

PredictiveCfr::PredictiveCfr(const FastForm& form)
    : form_(form), own_(form[Seat::kOwn]), opponent_(form[Seat::kOpponent]) {}

void PredictiveCfr::iterate() {
    const double weight = ++iterations_;
    form_.sequence_payoffs(Seat::kOwn, opponent_.plan, own_.payoffs);
    own_.observe(weight * weight);
    form_.sequence_payoffs(Seat::kOpponent, own_.plan, opponent_.payoffs);
    opponent_.observe(weight * weight);
}

Reals PredictiveCfr::latest_plan(Seat seat) const {
    return side(seat).plan_in_proportion_to(side(seat).choice);
}

Reals PredictiveCfr::average_plan(Seat seat) const {
    return side(seat).plan_in_proportion_to(side(seat).plan_sum);
}

}  // namespace efgbnb
