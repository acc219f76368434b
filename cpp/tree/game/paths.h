// What lies on the paths from the root of a tree.
#pragma once

#include "tree/game/tree.h"

namespace efgbnb {

// The action that leads to every node; kNone at the root.
Indices moves(const Tree& tree);

// The sets that some play meets if the player takes only the actions with a positive entry in
// `played`, and chance only those with a positive probability. Nothing is multiplied, so nothing
// underflows. Sets and actions count among the player's own.
Indices reached_infosets(const Tree& tree, Index player, RealSpan played);

// The distinct sums of the outcomes along paths. With n outcomes, the totals below n are the
// outcomes themselves, total n is zero, and total n + 1 + i adds `outcome[i]` to total
// `earlier[i]`.
struct PathTotals {
    Indices total_of_node;  // all that is paid on the way to the node, and at it
    Indices earlier, outcome;
};

PathTotals path_totals(const Tree& tree);

}  // namespace efgbnb
