// Completes a tree of which the nodes are known, from its information sets and payoffs as text.
#pragma once

#include "tree/game/tree.h"

namespace efgbnb {

struct InfosetSpec {
    Index player = kChance;
    std::int64_t number = kNone;  // kNone takes the player's lowest free number
    std::string label;
    std::vector<std::string> actions;
    Reals probabilities;                 // chance only
    std::vector<std::string> spellings;  // of the probabilities
};

// `tree` has its header, `infoset_of_node`, `outcome_of_node` and `payoffs`. Nodes and outcomes get
// no labels. Throws InputError unless the parts fit together.
void assemble(Tree& tree, const std::vector<InfosetSpec>& infosets,
              const std::vector<std::string>& payoff_spellings);

}  // namespace efgbnb
