// Two sides of a match, each with a strategy for either seat.
#pragma once

#include "cards/game/bucket_maps.h"
#include "cards/game/buckets.h"

namespace efgbnb {

// The maps and the weights must outlive it.
struct Matchup {
    struct Strategy {
        std::vector<const BucketMap*> maps;  // by round; null if all hands have one bucket
        StrategyLayout layout;
        StrategyWeights weights;
    };

    // Throws InputError if no two hands of the ranges can be dealt together.
    Matchup(Dealing cards, Ranking order, Betting bets, std::vector<Strategy> played);

    const Strategy& strategy(Index side, Index seat) const { return strategies[2 * side + seat]; }

    const Dealing dealing;
    const Ranking ranking;
    const Betting betting;
    const std::vector<Strategy> strategies;  // the first side's two seats, then the second's
    // By round. A board is drawn from all cards that are not on the table, and a pair of holes
    // counts only if the board misses it. This times the holes' weights in the ranges is the
    // probability of the pair divided by that of being missed.
    Reals scale_of_round;
};

}  // namespace efgbnb
