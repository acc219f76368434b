// The exact best response of an opponent without A-loss recall.
#pragma once

#include "form/response.h"

namespace efgbnb {

// Minimises the total gain over pure strategies that play one action in each information set.
// The tree must not be absent-minded. See best_response for the other arguments.
Response search_response(const SequenceTree& tree, const Reals& payoffs, const Stop& stop,
                         double enough, double sufficient);

}  // namespace efgbnb
