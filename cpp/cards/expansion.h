// Writes a card game out as an explicit tree, with no use of symmetry.
#pragma once

#include <functional>

#include "cards/game/betting.h"
#include "tree/game/tree.h"

namespace efgbnb {

// An information set for each of some hands.
struct HandInfosets {
    std::vector<std::int64_t> numbers;
    std::vector<std::string> labels;
};

// What the caller knows and the core does not: names, buckets and exact fractions.
struct ExpansionInput {
    std::vector<std::string> card_names;
    // The probability 1, and then the probability of each way to deal the first round. Those go by
    // seat 0's hole and then by seat 1's, over the pairs that can be dealt, and each stands for all
    // of the pair's boards. Then one for each later round that deals a card.
    Reals probabilities;
    Indices text_of_probability;  // their exact spellings, among the tree's texts
    // For a betting node, and hands of its round that the mover can hold.
    std::function<HandInfosets(Index node, const Indices& hands)> infosets;
};

// Fills a tree that has only its header and texts. The root deals both holes and the first round's
// board. `last` is the last round's hands.
void expand(Tree& tree, const Betting& betting, const Hands& last, Ranking ranking,
            const ExpansionInput& input);

}  // namespace efgbnb
