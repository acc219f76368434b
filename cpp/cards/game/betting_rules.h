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
    // These two are likewise set only where a size depends on them.
    double paid_before = 0;  // by each player, before the round's bets
    bool may_donk = false;   // the mover opens the round, and ended the last by calling a bet
};

struct Move {
    std::string name;  // "f", "c" or "r"; without a limit a raise also names its total, as "r300"
    BettingState next;
};

// The raises that a player is offered without a limit. The pot is the one after calling.
struct BetSizes {
    bool operator==(const BetSizes&) const = default;

    Reals pot_fractions;
    Reals multiples;            // of the other player's bet in this round, to raise to
    Indices geometric;          // numbers of bets, equal as fractions of the pot, that end all-in
    double all_in = kInfinity;  // offered if a raise of this many pots would be all-in
};

// What one seat may bet in one round.
struct SeatBets {
    Index max_raises;         // it may raise while the round has had fewer bets and raises
    double all_in_threshold;  // a raise that commits this share of the stack becomes all-in
    BetSizes bet, raise, donk;
};

struct RoundRules {
    double raise_size;  // without a limit, the least bet
    Index first_seat;
    std::array<SeatBets, 2> seats;
};

// Amounts are chips, with at most five decimal places.
struct BettingRules {
    // Throws InputError for a value out of range.
    void validate() const;

    BettingState first_state() const;
    // The fold if there is a bet to face, the call, and the raises from the smallest.
    std::vector<Move> moves(const BettingState& state, bool counts_actions) const;
    // Whether a check and then the smallest raises can pass the dealer's limit on a round's
    // actions. Exact if all raises of a round have the same pot fractions; otherwise it may be
    // true although they cannot.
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
    // Equal blinds are part of the pot. Unequal ones are bets of the first round.
    double ante() const { return blinds[0] == blinds[1] ? blinds[0] : 0; }
    // The state at the start of a round, in which each player has paid `paid_before` already.
    BettingState opening(Index round, Index seat, std::array<double, 2> paid,
                         double paid_before) const;
    // The legal total nearest to a raise by `wanted` chips, for a player who has paid `own`.
    double legal_total(Index round, double own, double top, double wanted) const;
    // What the mover may raise to, from the least, if the other player has paid `other`.
    Reals raise_totals(const BettingState& state, double other) const;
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
