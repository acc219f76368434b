// Postprocessing of a card strategy: it drops dominated actions, thresholds tiny probabilities, and
// plays best replies off the path of play, while the guarantee holds.
#pragma once

#include <optional>

#include "cards/passes/passes.h"

namespace efgbnb {

template <class Weights>
struct PostprocessedCards {
    Weights weights;
    double lower_bound;  // proved by a best response to them
};

// Nothing, unless a changed strategy is proved to guarantee `least` before the stop. The first
// overload is for a seat without buckets, whose weights are in half or single precision.
std::optional<PostprocessedCards<Tiles>> postprocess_cards(Passes& passes, const PlayerView& view,
                                                           StrategyWeights weights, double least);
std::optional<PostprocessedCards<Reals>> postprocess_cards(Passes& passes, const PlayerView& view,
                                                           Reals behaviour, double least);

}  // namespace efgbnb
