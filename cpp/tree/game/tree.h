// The game tree as flat arrays.
#pragma once

#include <string>
#include <utility>

#include "common/types.h"

namespace efgbnb {

inline constexpr Index kChance = 0;

// Nodes are in depth-first preorder, so the action counts alone fix the shape. Information sets,
// those of chance included, share one index. Labels and the spelling of numbers are indices into
// `texts`; text 0 is empty, and a number without a spelling means its shortest decimal spelling.
struct Tree {
    std::string title, comment;
    std::vector<std::string> player_names;
    std::vector<std::string> texts{""};

    Indices infoset_of_node;  // kNone at a leaf
    Indices outcome_of_node;  // kNone where nothing is paid; payoffs add up along a path
    Indices label_of_node;
    Indices line_of_node;  // 0 where the game did not come from a file

    Indices player_of_infoset;  // from 1, or kChance
    std::vector<std::int64_t> number_of_infoset;
    Indices label_of_infoset;
    Indices first_action{0};  // by information set, with one entry past the last

    Indices label_of_action;
    Reals probability_of_action;  // chance only, as given: users of it divide by the set's sum
    Indices text_of_probability;

    Indices label_of_outcome;
    Reals payoffs;  // outcome-major, one for each player
    Indices text_of_payoff;

    Index players() const { return count(player_names); }
    Index nodes() const { return count(infoset_of_node); }
    Index infosets() const { return count(player_of_infoset); }
    Index width(Index infoset) const { return first_action[infoset + 1] - first_action[infoset]; }

    double payoff(Index node, Index player) const {
        const Index outcome = outcome_of_node[node];
        return outcome == kNone ? 0 : payoffs[std::size_t(outcome) * players() + player - 1];
    }

    // The chance probabilities by action, each set's divided by their sum.
    Reals normalised_probabilities() const;

    // Throws InputError unless the arrays describe one whole tree.
    void validate() const;
};

// Visits every node in preorder, without recursion. `visit(node, state)` may update the state that
// reaches a node; `descend(node, state, action)` then derives each child's state from it.
template <class State, class Visit, class Descend>
void walk(const Tree& tree, State state, Visit visit, Descend descend) {
    struct OpenNode {
        Index node, next_action, width;
        State state;
    };
    std::vector<OpenNode> path;
    for (Index node = 0; node < tree.nodes(); ++node) {
        if (node > 0) {
            OpenNode& parent = path.back();
            state = descend(parent.node, std::as_const(parent.state), parent.next_action);
            if (++parent.next_action == parent.width) path.pop_back();
        }
        visit(node, state);
        const Index infoset = tree.infoset_of_node[node];
        if (infoset != kNone) path.push_back({node, 0, tree.width(infoset), state});
    }
}

// The parent of every node; kNone at the root.
Indices parents(const Tree& tree);

// The largest number of moves on a path.
Index depth(const Tree& tree);

}  // namespace efgbnb
