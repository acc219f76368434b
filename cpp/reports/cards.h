// What happens in each of a seat's information sets in a card game, found by passes on one thread.
#pragma once

#include "passes/passes.h"

namespace efgbnb {

// Both are by action, and count each deal by how often the two seats' play leads to the set.
struct Survey {
    Reals gains;  // what the action wins
    Reals reach;  // the same for each action of a set, but for rounding
};

Survey survey(Passes& passes, const Seating& seating, RealSpan behaviour, Role<double>& opponent);

// By action, in the first place of each set: what the set would gain against a soft response, if
// each of its hands took its own best action and nothing else changed.
Reals gains_apart(Passes& passes, const Seating& seating, RealSpan behaviour, float temperature);

}  // namespace efgbnb
