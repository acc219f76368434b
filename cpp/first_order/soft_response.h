// A best response made smooth.
#pragma once

#include "first_order/layers.h"

namespace efgbnb {

// Replaces the maximum at each point by a soft maximum, whose heat is `temperature` times the
// slot's entry in `stakes`. Returns the soft value and writes its gradient, a realization plan.
// `gain` is used up. Both are by place.
double respond_softly(const Layers& tree, const Reals& stakes, double temperature, Reals& gain,
                      Reals& plan);

}  // namespace efgbnb
