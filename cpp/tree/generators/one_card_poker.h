// The tree of one-card limit poker: Kuhn poker and Leduc hold'em.
#pragma once

#include <functional>

#include "tree/game/tree.h"

namespace efgbnb {

// Each player antes 1 and gets one card. A second round begins with one board card. Ranks count
// from 0, and suits show only in chance's probabilities.
struct OneCardRules {
    std::vector<std::string> rank_names;
    Index suits = 1;
    Indices bet_of_round;  // the size of a bet in each of the one or two rounds
    Index most_bets = 1;   // in one round
    std::string bet_name;
};

using BettingHistory = std::vector<std::vector<std::string>>;  // the moves so far, by round
using InfosetLabeller = std::function<std::string(Index observation, const BettingHistory&)>;

// An information set is a betting history and an observation, which is all that the mover knows of
// the cards. `observations` numbers those from 0: by player, then by its own card, then by the
// board card if there are two rounds, with a last entry for no board.
Tree one_card_poker(const OneCardRules& rules, const Indices& observations,
                    const InfosetLabeller& label);

}  // namespace efgbnb
