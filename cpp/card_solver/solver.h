// Solves a card game without its tree.
#pragma once

#include "card_solver/proofs.h"

namespace efgbnb {

struct CardOptions {
    std::uint64_t seed = 0;
    // Without room for the opponent's tables, upper bounds come from its soft responses.
    bool stores_opponent = true;
    // The search of the tree follows, so only what is quickly had is worth having.
    bool brief = false;
};

// With perfect recall, regret matching closes the gap. Otherwise annealing raises the lower bound,
// and takes turns with regret matching, which brings the upper one down to the refinement's value.
// Returns when the gap is closed or neither has more to give. Throws OutOfTime once the stop is
// due.
void solve_cards(Proofs& proofs, const CardOptions& options);

}  // namespace efgbnb
