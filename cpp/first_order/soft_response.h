// A best response made smooth.
#pragma once

#include "first_order/layers.h"

namespace efgbnb {

// Replaces the maximum at each point by a soft maximum, whose heat is `temperature` times the
// slot's entry in `stakes`. Returns the soft value and writes its gradient, a realization plan.
// `payoffs` is used up. Both are by place.
double soft_best_response(const Layers& tree, const Reals& stakes, double temperature,
                          Reals& payoffs, Reals& plan);

}  // namespace efgbnb
