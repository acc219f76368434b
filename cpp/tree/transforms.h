// Trees with the same nodes as another, and other information sets.
#pragma once

#include <optional>

#include "tree/game/tree.h"

namespace efgbnb {

// The player's coarsest perfect-recall refinement; nothing if it has perfect recall already. The
// part of a set that the tree meets first keeps its number, and the others take the lowest free
// ones.
std::optional<Tree> refined(const Tree& tree, Index player);

// Merges each of the player's sets into its leader, which must lead itself and have as many
// actions. Sets count among the player's own here, and `labels` has the leaders' new ones. The
// merged sets are numbered from 1 in the order of their old numbers, as OpenSpiel reads only
// numbers without gaps.
Tree merged(const Tree& tree, Index player, const Indices& leader_of_set,
            const std::vector<std::pair<Index, std::string>>& labels);

}  // namespace efgbnb
