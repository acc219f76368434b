// The public betting tree, which is the same whatever the cards, and its division into blocks.
#pragma once

#include "cards/game/betting_rules.h"
#include "cards/game/deals.h"

namespace efgbnb {

// Nodes are in preorder. Cards are dealt wherever a node is in a later round than its parent.
struct Betting {
    // Throws OutOfTime once the stop is due.
    Betting(const BettingRules& rules, const Stop& stop);

    // By node, the moves that lead to it, with a slash wherever a round ends.
    std::vector<std::string> texts() const;

    Index nodes() const { return count(parent); }
    Index width(Index node) const { return count(children[node]); }

    Index rounds;
    std::vector<std::string> move;  // the name of the last one; empty at the root
    Indices parent, round;
    Indices mover;  // seat 0 or 1, or kFold or kShowdown at a leaf
    Reals stake;    // what seat 0 wins by a fold; elsewhere the most that a player has put in
    Groups children;
};

// Some subtrees of one round's betting, few enough that a board's work on them stays in the cache.
// The root of each subtree is a *line*, a betting history that leads into the block. The leaves are
// the block's *exits*: first showdowns, then folds, then the lines of the blocks that follow.
struct Block {
    template <class Real>
    using ByExit = std::vector<Real>;

    // One seat's decisions and sequences in the block.
    struct Side {
        std::vector<kernels::Point> points;  // each after the one that leads to it
        Indices node_of_point, sequence_of_exit;
        Index sequences = 0;
        Precisions<ByExit> fold_payoff;
        std::vector<float> smoothing;  // by point: the scale of a soft response
    };

    kernels::Tree tree(Index seat) const {
        const Side& side = sides[seat];
        return {side.points.data(), count(side.points),           lines,
                side.sequences,     side.sequence_of_exit.data(), columns()};
    }
    Index columns() const { return padded(exits()); }
    Index exits() const { return count(node_of_exit); }
    Index actions(Index seat) const { return sides[seat].sequences - lines; }

    Index round = 0;
    bool deals_cards = true;  // false if it continues its parent's round and board
    Index first_line = 0;     // among its parent's exits
    Index lines = 0, showdowns = 0, terminals = 0;
    Indices line_of_exit;  // 0 in the padding
    Indices node_of_exit, children;
    Precisions<ByExit> showdown_stake;
    Side sides[2];
};

// The first block is the root, and each comes after its parent. If `is_left_out` has an entry for
// each node, the subtrees that it marks get no exits.
std::vector<Block> divide_into_blocks(const Betting& betting, Index most_exits,
                                      const std::vector<bool>& is_left_out);

// The most exits for which a block's work on a board with so many rows stays in the cache.
Index exits_that_fit(Index most_rows);

}  // namespace efgbnb
