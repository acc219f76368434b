// One player's sequences and decision points, and what the player forgets.
#pragma once

#include "common/action_sets.h"
#include "tree/game/tree.h"

namespace efgbnb {

// A decision point is an information set together with one sequence that leads to it, so the points
// are the information sets of the coarsest perfect-recall refinement. Sequence 0 is the empty one.
// A point's sequences are consecutive, and everything comes after what leads to it.
//
// A `plan` holds the realization probability of each sequence. Information sets and actions are
// counted for this player alone.
struct SequenceTree : ActionSets {
    Indices tree_infoset;  // by information set: its index in the Tree
    Indices infoset_of_action;

    Indices infoset_of_point, parent_of_point;
    Indices first_sequence{1};  // by point, with one entry past the last
    Indices point_of_sequence{kNone}, action_of_sequence{kNone};

    Groups points_of_infoset, points_after_sequence;

    Index points() const { return count(infoset_of_point); }
    Index sequences() const { return first_sequence.back(); }
    Index parent(Index sequence) const { return parent_of_point[point_of_sequence[sequence]]; }

    // The sequence that plays `action` at `point`.
    Index sequence(Index point, Index action) const {
        return first_sequence[point] + action - first_action[infoset_of_point[point]];
    }

    // Whether several sequences lead to a real choice, which must then be the same after each.
    bool forgetful(Index infoset) const {
        return points_of_infoset[infoset].size() > 1 && width(infoset) > 1;
    }

    // Appends a point of the set, with its sequences, and returns it.
    Index add_point_of(Index infoset, Index parent);
    // For a tree with perfect recall that is made from another. Each point is a set of its own.
    // Returns its first sequence; group_points() must follow the last.
    Index add_point(Index parent, Index width);
    void group_points();

    Reals realization_plan(RealSpan behaviour) const;

    // The plan of the refinement that plays each point's sequences in proportion to `weight`, or to
    // `fallback` where they have none. It is rounded as realization_plan is, so it can prove
    // bounds.
    Reals plan_in_proportion(Reals weight, RealSpan fallback) const;

    // The behaviour that averages a plan of the refinement over each set's points, by reach.
    Reals average_behaviour(RealSpan plan, RealSpan fallback) const;
};

struct Indexing {
    SequenceTree sequences;
    Indices sequence_of_node;  // the player's moves on the way to each node
    Indices point_of_node;     // kNone where the player does not move
};

// A player who is not in the game has the empty sequence alone.
Indexing index_sequences(const Tree& tree, Index player);

// From least to most forgetful.
enum class Recall { kPerfect, kALoss, kGeneral, kAbsentMinded };

// The worst forgetting that each information set shows:
//   kALoss         its sequences part only where the player chose different actions;
//   kGeneral       two of them part because the player saw different things;
//   kAbsentMinded  one path meets it twice.
// The player's recall is the worst of these.
std::vector<Recall> recall_of_infosets(const SequenceTree& tree);

Recall overall_recall(const std::vector<Recall>& by_infoset);

}  // namespace efgbnb
