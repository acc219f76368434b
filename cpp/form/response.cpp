#include "form/response.h"

#include <functional>

#include "form/response_search.h"
#include "rounding.h"

namespace efgbnb {
namespace {

template <class Better>
BackwardInduction induce(const SequenceTree& tree, Reals payoffs, Better better) {
    BackwardInduction result{std::move(payoffs), Indices(tree.points())};
    Reals& utility = result.utility;
    for (Index point = tree.points(); point-- > 0;) {
        Index best = tree.first_sequence[point];
        for (Index s = best + 1; s < tree.first_sequence[point + 1]; ++s)
            if (better(utility[s], utility[best])) best = s;
        result.choice[point] = best;
        utility[tree.parent_of_point[point]] += utility[best];
    }
    return result;
}

}  // namespace

BackwardInduction minimise(const SequenceTree& tree, Reals payoffs) {
    return induce(tree, std::move(payoffs), std::less<>());
}

BackwardInduction maximise(const SequenceTree& tree, Reals payoffs) {
    return induce(tree, std::move(payoffs), std::greater<>());
}

Reals pure_plan(const SequenceTree& tree, const Indices& choice) {
    Reals plan(tree.sequences());
    plan[0] = 1;
    for (Index point = 0; point < tree.points(); ++point)
        plan[choice[point]] = plan[tree.parent_of_point[point]];
    return plan;
}

Response best_response(const SequenceForm& form, RealSpan own_plan, const Stop& stop, double enough,
                       double sufficient) {
    if (form.opponent_recall == Recall::kAbsentMinded)
        throw InputError("an absent-minded opponent may have no pure best response");
    Reals payoffs = form.payoff_by_opponent_sequence(own_plan, -1);
    Response response;
    if (form.refinement_is_exact()) {
        BackwardInduction best = minimise(form.opponent, std::move(payoffs));
        response = {best.utility[0], best.utility[0], std::move(best.choice)};
    } else {
        response = search_response(form.opponent, payoffs, stop, enough, sufficient);
    }
    response.lower_bound -= kUnderflow;
    response.value -= kUnderflow;
    return response;
}

double upper_bound_against(const SequenceForm& form, RealSpan opponent_plan) {
    return maximise(form.own, form.payoff_by_own_sequence(opponent_plan, 1)).utility[0] +
           kUnderflow;
}

std::vector<bool> played_responses(const SequenceForm& form, RealSpan own_plan,
                                   RealSpan opponent_plan, double threshold) {
    const SequenceTree& opponent = form.opponent;
    std::vector<bool> matters(opponent.points()), played(opponent.sequences(), true);
    for (Index t = opponent.sequences(); t-- > 1;) {
        bool reached = false;
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1] && !reached; ++e)
            reached = own_plan[form.own_sequence_of_entry[e]] > threshold;
        for (Index point : opponent.points_after_sequence[t]) reached |= matters[point];
        if (reached) matters[opponent.point_of_sequence[t]] = true;
    }
    for (Index t = 1; t < opponent.sequences(); ++t)
        played[t] = opponent_plan[t] > threshold && matters[opponent.point_of_sequence[t]];
    return played;
}

UtilityBounds utility_bounds(const SequenceForm& form) {
    const SequenceTree& opponent = form.opponent;
    Reals losses(opponent.sequences(), -kUnderflow), wins(opponent.sequences(), kUnderflow);
    for (Index t = 0; t < opponent.sequences(); ++t) {
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e) {
            losses[t] += std::min(0.0, form.payoff_of_entry[e] - form.error_of_entry[e]);
            wins[t] += std::max(0.0, form.payoff_of_entry[e] + form.error_of_entry[e]);
        }
    }
    const BackwardInduction worst = minimise(opponent, losses), best = minimise(opponent, wins);
    UtilityBounds bounds;
    for (Index point = 0; point < opponent.points(); ++point) {
        bounds.lower.push_back(worst.utility[worst.choice[point]]);
        bounds.upper.push_back(best.utility[best.choice[point]]);
    }
    return bounds;
}

}  // namespace efgbnb
