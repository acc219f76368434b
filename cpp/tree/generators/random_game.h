// The paper's random games: a full tree with observations, and then a random abstraction.
#pragma once

#include <functional>

#include "tree/form/sequence_tree.h"

namespace efgbnb {

// efgbnb.generators.random_game describes these.
struct RandomGameSpec {
    Index branching = 2, depth = 1, observations = 1;
    double merge = 0, chance = 0;
    Recall opponent = Recall::kPerfect;
};

// Gives the next few random numbers, each at least 0 and below 1.
using RandomSource = std::function<Reals()>;

// A seed must always give the same game, so the order in which numbers are drawn must not change.
Tree random_game(const RandomGameSpec& spec, const RandomSource& source);

}  // namespace efgbnb
