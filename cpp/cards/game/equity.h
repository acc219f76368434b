// What hands are worth at a showdown, for making buckets.
#pragma once

#include "cards/game/hands.h"
#include "cards/game/ranking.h"

namespace efgbnb {

// By hand of the last round: how often it beats a random hand, with a tie counted as a half.
Reals equities(const Hands& last, Ranking ranking, const Stop& stop);

// The earth mover's distance from each row of `points` to each row of `centres`, which are
// distributions over `bins` bins. It is the greedy approximation that moves mass over the shortest
// `ground` distance first (Ganzfried and Sandholm, 2014).
Reals earth_movers_distances(RealSpan points, RealSpan centres, RealSpan ground, Index bins);

}  // namespace efgbnb
