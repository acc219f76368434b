// The exact best response of an opponent without A-loss recall.
#pragma once

#include "form/response.h"

namespace efgbnb {

// Minimises the total gain over pure strategies that play one action in each information set.
// The tree must not be absent-minded. See best_response for `stop` and `enough`.
Response search_response(const SequenceTree& tree, const Reals& gain, const Stop& stop,
                         double enough);

}  // namespace efgbnb
