// A game's fingerprint, by which a saved result recognises the game that it belongs to.
#pragma once

#include "tree/game/tree.h"

namespace efgbnb {

// Stored files hold these, so the definition must never change. It leaves out labels, and does not
// change if inner payoffs move to the leaves or the opponent is refined.
//
// A hash of the numbers would change with their rounding. So they go into sums with pseudo-random
// weights instead, which can be compared with a tolerance.
struct Fingerprint {
    struct Sum {
        double value = 0;
        double size = 0;  // of all that was added, to which any rounding is relative
    };

    std::uint64_t shape = 0;  // the movers, the player's sets, and the opponent's decision points
    Sum payoffs, chances;
};

Fingerprint fingerprint(const Tree& tree, Index player);

}  // namespace efgbnb
