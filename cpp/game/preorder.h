// The shape of a tree whose nodes come in any order, each with its parent.
#pragma once

#include "common.h"

namespace efgbnb {

struct Preorder {
    Groups children;  // by node, in the order of the actions
    Indices nodes;    // depth first, from the root
};

// Siblings are ordered by `action`, or by their own indices if it is empty. Throws InputError,
// naming the entry at fault, unless `parent` is one whole tree and siblings' actions differ.
Preorder preorder(const Indices& parent, std::span<const Index> action);

// By node of a tree in preorder, its position among its siblings; kNone at the root.
Indices sibling_positions(const Indices& parent);

}  // namespace efgbnb
