// The sequence form of a two-player game, as the maximiser sees it: two sequence trees and a sparse
// payoff matrix.
#pragma once

#include "common/stop.h"
#include "tree/form/sequence_tree.h"

namespace efgbnb {

// Encloses what every leaf pays the player.
std::pair<double, double> payoff_range(const Tree& tree, Index player);

// Values inside the solvers are scaled: payoff = offset + unit * value, where the unit is a power
// of two that brings the matrix entries near 1.
struct SequenceForm {
    // With `refine_opponent` the opponent is taken to remember everything it saw and did. On a
    // large game, throws OutOfTime once the deadline is due.
    SequenceForm(const Tree& tree, Index player, bool refine_opponent,
                 const Stop& deadline = Stop());
    SequenceForm() = default;  // for a part of a game, to be filled in

    SequenceTree own, opponent;
    Recall own_recall = Recall::kPerfect, opponent_recall = Recall::kPerfect;

    // Chance-weighted payoffs in compressed rows, one row for each sequence of the opponent.
    Indices first_entry, own_sequence_of_entry;
    Reals payoff_of_entry;
    // Covers every rounding between the game's exact numbers and a finished best-response value,
    // per unit of probability on the entry. Subtracting it proves a lower bound; adding, an upper.
    Reals error_of_entry;

    double offset = 0, unit = 1;
    double lowest = 0, highest = 0;  // enclose every leaf's scaled payoff
    double largest_entry = 0;

    // Whether every pure strategy of the opponent's refinement is one of its real strategies.
    bool refinement_is_exact() const { return opponent_recall <= Recall::kALoss; }

    // Whether some entry is so large that a rounding, or an LP's usual tolerance, times it matters.
    bool is_badly_scaled() const { return largest_entry > 1e5; }

    // Payoffs for scaled values, rounded outward.
    double payoff_below(double value) const;
    double payoff_above(double value) const;

    // The payoff matrix times one seat's plan, indexed by the other seat's sequences. `error_sign`
    // is -1 for lower bounds, 1 for upper bounds, or 0.
    Reals payoff_by_opponent_sequence(RealSpan own_plan, double error_sign) const;
    Reals payoff_by_own_sequence(RealSpan opponent_plan, double error_sign) const;

    // The scaled payoff of two behaviours.
    double expected_value(RealSpan own_behaviour, RealSpan opponent_behaviour) const;
};

}  // namespace efgbnb
