// The lines of a LiteEFG file, each checked by itself. Nodes may come in any order.
#pragma once

#include "efg/guesses.h"
#include "efg/texts.h"
#include "game/tree.h"
#include "text/tokenizer.h"

namespace efgbnb {

struct LiteLines {
    struct Node {
        std::string name;
        Index line;
        Index player;               // from 1, kChance, or kNone at a leaf
        Index first = 0, size = 0;  // its part of `actions` or, at a leaf, of `payoffs`
        Index infoset = kNone;
    };
    struct Infoset {
        Index label, number;
    };
    struct Payoff {
        Index player, number;
    };

    // Throws InputError with the line and the cause.
    LiteLines(TextSource source, const ReadingLimits& limits);

    // The node of this name, or kNone.
    Index find(std::string_view name) const {
        return by_name.find(by_name.hash(name),
                            [&](Index node) { return nodes[node].name == name; });
    }

    std::span<const Index> actions_of(const Node& node) const {
        return {actions.data() + node.first, std::size_t(node.size)};
    }

    std::string title;
    std::vector<Node> nodes;
    std::vector<Infoset> infosets;
    Indices actions, probabilities;  // both by action, as texts
    std::vector<Payoff> payoffs;
    Indices infosets_of_player{0};  // how many; with an entry for chance and for each player
    Texts texts;
    Guesses guesses;
    HashIndex by_name;
};

}  // namespace efgbnb
