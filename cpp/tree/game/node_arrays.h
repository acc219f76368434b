// Builds a tree from arrays that describe a game node by node, in any order.
#pragma once

#include <string>

#include "common/types.h"
#include "tree/game/tree.h"

namespace efgbnb {

struct Preorder {
    Groups children;  // by node, in the order of the actions
    Indices nodes;    // depth first, from the root
};

// Siblings are ordered by `action`, or by their own indices if it is empty. Throws InputError,
// naming the entry at fault, unless `parent` is one whole tree and siblings' actions differ.
Preorder preorder(const Indices& parent, std::span<const Index> action);

// What `game_from_arrays` takes, under the same names. An empty span is an array not given.
struct NodeArrays {
    Indices parent;
    std::span<const Index> player, action;
    std::span<const std::int64_t> infoset;
    bool infoset_is_number = false;  // otherwise it only tells the sets apart
    RealSpan probability;
    double probability_epsilon = 0;  // of the type that the probabilities were computed in
    RealSpan payoffs;  // node-major; with one column, player 2 loses what player 1 wins

    // Indices into the tree's texts.
    std::span<const Index> node_label, infoset_label, action_label;
    std::span<const Index> text_of_probability, text_of_payoff;
};

// Fills a tree that has only its header and texts, and returns the warnings. Equal chance moves
// share a set, and equal payoffs an outcome. Throws InputError, naming the array and the entry.
std::vector<std::string> fill_tree(Tree& tree, const NodeArrays& arrays);

}  // namespace efgbnb
