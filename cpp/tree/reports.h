// What happens in each of a player's information sets when two strategies meet in a tree.
#pragma once

#include "tree/form/sequence_form.h"
#include "tree/form/sequence_tree.h"

namespace efgbnb {

// By information set of the player, but for `action_value`.
struct TreeReport {
    Reals reach;           // the probability of meeting it at least once
    Reals visits;          // the expected number of times
    Indices own_trembles;  // the fewest actions on a way there that the player never takes
    // The expected payoff if one visit takes the action, and all else is played as before. Nodes
    // count by their reach. If none has any, it is the limit as each action that is never taken
    // gets a vanishing probability, the player's vanishing faster. NaN if chance never leads there.
    Reals action_value;
};

// `theirs` has the probability of the last action of each of the opponent's sequences, so the
// opponent may be a refinement.
TreeReport report_on_tree(const Tree& tree, Index player, RealSpan behaviour, RealSpan theirs);

// Estimates what an abstraction would gain by splitting a set. By action of the original game: how
// much more it pays than its set's present play, weighted by reach. `merged` has the abstract
// action of each.
//
// A best response is one of many that tie, and a set would seem to gain by exploiting that one. So
// the behaviour is first optimised against a soft response, which then mixes as an equilibrium
// does.
Reals split_advantages(const SequenceForm& abstract, const SequenceForm& original,
                       const Indices& merged, const Reals& behaviour, const Stop& stop);

}  // namespace efgbnb
