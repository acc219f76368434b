// The rules of heads-up betting, as the ACPC dealer applies them.
#pragma once

#include <array>
#include <compare>
#include <string>

#include "common/types.h"

namespace efgbnb {

// In place of a seat, where the hand is over.
inline constexpr Index kFold = -1, kShowdown = -2;

// All that the rest of the betting depends on. Seats and rounds count from 0.
struct BettingState {
    // What seat 0 wins by a fold; elsewhere the most that a player has put in.
    double stake() const;

    auto operator<=>(const BettingState&) const = default;

    Index round = 0;
    Index mover = 0;  // a seat, kFold or kShowdown
    std::array<double, 2> paid{};
    bool opened = false;  // whether anybody has acted in the round
    Index raises = 0;
    // Set only if the limit on a round's actions can be reached, since it doubles the states.
    bool began_with_call = false;
};

struct Move {
    std::string name;  // "f", "c" or "r"; without a limit a raise also names its total, as "r300"
    BettingState next;
};

struct RoundRules {
    double raise_size;  // without a limit, the least bet
    Index max_raises, first_seat;
    Reals pot_fractions;  // without a limit: the raises beside all-in, by the pot after calling
};

// Amounts are chips, with at most five decimal places.
struct BettingRules {
    // Throws InputError for a value out of range.
    void validate() const;

    BettingState first_state() const;
    // The fold if there is a bet to face, the call, and the raises from the smallest.
    std::vector<Move> moves(const BettingState& state, bool counts_actions) const;
    // Whether a check and then the smallest raises can pass the dealer's limit on a round's
    // actions.
    bool reaches_action_limit() const;
    // Whether `moves` must count a round's actions.
    bool limits_actions() const { return !old_betting && reaches_action_limit(); }

    std::vector<RoundRules> rounds;
    std::array<double, 2> blinds{};
    double stack = kInfinity;  // the most that a player can put in during the hand
    bool no_limit = false;
    std::array<bool, 2> all_in_by_blind{};  // such a seat never acts
    // The rules that files of format versions 1 and 2 mean: whoever acts first also brings the
    // other seat's stake up to the big blind, and a round may have any number of actions.
    bool old_betting = false;

  private:
    // What a player who has paid `own` may raise to, from the least.
    Reals raise_totals(Index round, double own, double other) const;
};

// Of the nodes of one round's betting.
struct RoundCounts {
    std::array<std::int64_t, 2> decisions{}, actions{};  // by seat
    std::int64_t endings = 0;
    std::int64_t lines = 0;  // that go on into the next round, all-in or not
};

struct BettingCounts {
    std::vector<RoundCounts> rounds;
    double stake = 0;       // the most that a hand can win or lose
    bool complete = false;  // if not, the betting is larger still
};

// Counts by distinct states, since the nodes may be billions. Gives up after `most_states`.
BettingCounts count_betting(const BettingRules& rules, Index most_states);

}  // namespace efgbnb
