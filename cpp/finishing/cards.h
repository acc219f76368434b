// The last step in the solve of a card game: sensible play where the guarantee does not ask for it.
#pragma once

#include <optional>

#include "passes/passes.h"

namespace efgbnb {

template <class Weights>
struct FinishedCards {
    Weights weights;
    double floor;  // proved by a best response to them
};

// Nothing, unless a changed strategy is proved to guarantee `least` before the stop. The first is
// for a seat without buckets, whose weights lie in the places of a strategy.
std::optional<FinishedCards<Tiles>> finish_cards(Passes& passes, const Seating& seating,
                                                 std::span<const float> weights, double least);
std::optional<FinishedCards<Reals>> finish_cards(Passes& passes, const Seating& seating,
                                                 Reals behaviour, double least);

}  // namespace efgbnb
