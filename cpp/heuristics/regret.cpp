#include "heuristics/regret.h"

#include <algorithm>

namespace efgbnb {
namespace {

// A smaller total cannot be divided by without losing precision to underflow.
constexpr double kLeastTotal = 1e-200;

Reals plan_of_choices(const SequenceTree& tree, Reals choice) {
    choice[0] = 1;
    for (Index point = 0; point < tree.points(); ++point) {
        const double reach = choice[tree.parent_of_point[point]];
        for (Index s = tree.first_sequence[point]; s < tree.first_sequence[point + 1]; ++s)
            choice[s] *= reach;
    }
    return choice;
}

}  // namespace

RegretMatching::Side::Side(const SequenceTree& sequences)
    : tree(sequences),
      regret(tree.sequences()),
      choice(tree.sequences()),
      plan_sum(tree.sequences()) {
    for (Index s = 1; s < tree.sequences(); ++s)
        choice[s] = 1.0 / tree.width(tree.infoset_of_point[tree.point_of_sequence[s]]);
    plan = plan_of_choices(tree, choice);
}

// Takes the latest gains as the forecast of the next. `sign` is 1 to maximise and -1 to minimise.
void RegretMatching::Side::observe(Reals gain, double sign, double weight) {
    Reals predicted = gain;
    for (Index point = tree.points(); point-- > 0;) {
        const Index first = tree.first_sequence[point], end = tree.first_sequence[point + 1];
        double value = 0, forecast = 0, total = 0;
        for (Index s = first; s < end; ++s)
            value += choice[s] * gain[s], forecast += choice[s] * predicted[s];
        for (Index s = first; s < end; ++s) {
            regret[s] = std::max(0.0, regret[s] + sign * (gain[s] - value));
            total += plan[s] = std::max(0.0, regret[s] + sign * (predicted[s] - forecast));
        }
        forecast = 0;
        for (Index s = first; s < end; ++s) {
            if (total > kLeastTotal) choice[s] = plan[s] / total;
            forecast += choice[s] * predicted[s];
        }
        gain[tree.parent_of_point[point]] += value;
        predicted[tree.parent_of_point[point]] += forecast;
    }
    plan = plan_of_choices(tree, choice);
    for (Index s = 0; s < tree.sequences(); ++s) plan_sum[s] += weight * plan[s];
}

Reals RegretMatching::Side::average_choices() const {
    Reals result(tree.sequences());
    for (Index point = 0; point < tree.points(); ++point) {
        const Index first = tree.first_sequence[point], end = tree.first_sequence[point + 1];
        double total = 0;
        for (Index s = first; s < end; ++s) total += plan_sum[s];
        for (Index s = first; s < end; ++s)
            result[s] = total > kLeastTotal ? plan_sum[s] / total : choice[s];
    }
    return result;
}

Reals RegretMatching::Side::average_plan() const {
    return plan_of_choices(tree, average_choices());
}

RegretMatching::RegretMatching(const SequenceForm& form)
    : own(form.own), opponent(form.opponent), form_(form) {}

void RegretMatching::iterate() {
    const double weight = ++iteration_;
    own.observe(form_.gain_by_own_sequence(opponent.plan, 0), 1, weight * weight);
    opponent.observe(form_.gain_by_opponent_sequence(own.plan, 0), -1, weight * weight);
}

}  // namespace efgbnb
