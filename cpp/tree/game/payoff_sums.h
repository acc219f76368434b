// Whether a game is constant-sum. Bounds concern one player's own payoffs, so no verdict here can
// make one wrong.
#pragma once

#include "tree/game/tree.h"

namespace efgbnb {

// Names two plays whose payoffs have different sums, or is empty if there are none. With
// `rounding`, each payoff may be off as if it had been stored in single precision, or printed with
// six digits.
std::string unequal_sums(const Tree& tree, bool rounding);

}  // namespace efgbnb
