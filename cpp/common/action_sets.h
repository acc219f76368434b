// The shape of a behaviour strategy, whatever the kind of game.
#pragma once

#include "common/types.h"

namespace efgbnb {

// One player's information sets, each with its own run of actions. A `behaviour` holds a
// probability for each action.
struct ActionSets {
    Indices first_action{0};  // by information set, with one entry past the last

    Index infosets() const { return count(first_action) - 1; }
    Index actions() const { return first_action.back(); }
    Index width(Index infoset) const { return first_action[infoset + 1] - first_action[infoset]; }

    Reals uniform_behaviour() const;

    // Clips to non-negative values and rescales every information set to sum to 1. A set left with
    // no weight takes its probabilities from `fallback`.
    void normalise(Reals& behaviour, RealSpan fallback) const;
};

}  // namespace efgbnb
