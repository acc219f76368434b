// The distance between histograms that potential-aware buckets go by.
#pragma once

#include "common/types.h"

namespace efgbnb {

// The earth mover's distance from each row of `points` to each row of `centres`, which are
// distributions over `bins` bins. It is the greedy approximation that moves mass over the shortest
// `ground` distance first (Ganzfried and Sandholm, 2014).
Reals earth_movers_distances(RealSpan points, RealSpan centres, RealSpan ground, Index bins);

}  // namespace efgbnb
