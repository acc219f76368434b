// Best responses, and the bounds that they prove. All values are scaled.
#pragma once

#include "common/stop.h"
#include "tree/form/sequence_form.h"

namespace efgbnb {

// A best response in a perfect-recall refinement.
struct BackwardInduction {
    Reals utility;   // by sequence: its payoff plus that of the best play after it
    Indices choice;  // by point: the best sequence
};

BackwardInduction minimise(const SequenceTree& tree, Reals payoffs);
BackwardInduction maximise(const SequenceTree& tree, Reals payoffs);

// The realization plan, all zeros and ones, that follows `choice`.
Reals pure_plan(const SequenceTree& tree, const Indices& choice);

// A pure strategy that the opponent can really play, and how far it is from the best one.
struct Response {
    double lower_bound;  // proved: no strategy of the opponent holds the player below this
    double value;        // what this response holds the player to, rounded down like `lower_bound`
    Indices choice;      // by point of the opponent: the sequence played
};

// Without A-loss recall the best response is NP-hard, and found by branch and bound. That search
// ends, with `lower_bound` < `value`, once `stop` is due or it holds the player to `enough` or
// less, or once it has proved a lower bound of `sufficient`.
Response best_response(const SequenceForm& form, RealSpan own_plan, const Stop& stop,
                       double enough = -kInfinity, double sufficient = kInfinity);

// Proved: no strategy of the player earns more against this plan, even with perfect recall. It
// bounds the maxmin value if the plan is that of a real (mixed or behavioural) strategy.
double upper_bound_against(const SequenceForm& form, RealSpan opponent_plan);

// By sequence of the opponent: whether its plan plays it more often than `threshold`, at a point
// that the player's plan leads to as often. Elsewhere the opponent's plan is arbitrary.
std::vector<bool> played_responses(const SequenceForm& form, RealSpan own_plan,
                                   RealSpan opponent_plan, double threshold);

// Encloses, for any strategy of the player, the utility of each point of the opponent under a best
// response.
struct UtilityBounds {
    Reals lower, upper;
};
UtilityBounds utility_bounds(const SequenceForm& form);

}  // namespace efgbnb
