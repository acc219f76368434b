#include "first_order/form_landscape.h"

#include <algorithm>
#include <cmath>

#include "first_order/soft_response.h"

namespace efgbnb {
namespace {

// A set that is reached less often takes no longer steps for it.
constexpr double kLeastReach = 1e-3;

}  // namespace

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
