// Values at folds and showdowns, in time linear in the hands (Johanson et al., 2011). A vector's
// lanes are columns.
#pragma once

#include "cards/kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

// Evaluates a strip of kVectors vectors, from column `first`.
//
// Card removal: the opposing reach that a hand can meet is the total, less the sums over the hands
// that hold either of its cards. Hands are added to those sums from the weakest up. Before a hand's
// group of ties is added, they give the reach W that it beats; after the group, W + T; and at the
// end, W + T + L. The first two less the third is W - L, its wins less its losses.
template <class Real, int kVectors, bool kTwoCards, bool kShowdown>
void terminal_strip(const TerminalValues<Real>& given, int first) {
    using Vector = Lanes<Real>;
    const TerminalValues<Real> job = given;
    constexpr int kStep = kLanes<Real>;
    Vector total[kVectors] = {}, by_slot[kTwoCards ? kSlots : 1][kVectors] = {};
    Vector showdown_stake[kVectors], fold_payoff[kVectors];
    for (int k = 0; k < kVectors; ++k) {
        showdown_stake[k] = job.scale * load<Real>(job.showdown_stake + first + k * kStep);
        fold_payoff[k] = job.scale * load<Real>(job.fold_payoff + first + k * kStep);
    }
    const auto count = [&](int row) {
        const Holding hand = job.board.holding[row];
        const Weights<Real> weights = job.other[hand.kind];
        const Real* reach = row_of(job.reach, row) + first;
        EFGBNB_UNROLLED
        for (int k = 0; k < kVectors; ++k) {
            const Vector lanes = load<Real>(reach + k * kStep);
            total[k] += weights.whole * lanes;
            if constexpr (kTwoCards) {
                by_slot[hand.slot[0]][k] += weights.card[0] * lanes;
                by_slot[hand.slot[1]][k] += weights.card[1] * lanes;
            }
        }
    };
    const auto met = [&](Holding hand, int k) {
        if constexpr (kTwoCards)
            return total[k] - by_slot[hand.slot[0]][k] - by_slot[hand.slot[1]][k];
        return total[k];
    };

    for (int row = 0, tie = 0; row < job.board.rows; ++tie) {
        const int end = kShowdown ? job.board.end_of_tie[tie] : job.board.rows;
        for (int at = row; kShowdown && at < end; ++at) {
            const Holding hand = job.board.holding[at];
            Real* value = row_of(job.value, at) + first;
            EFGBNB_UNROLLED
            for (int k = 0; k < kVectors; ++k) store<Real>(value + k * kStep, met(hand, k));
        }
        for (int at = row; at < end; ++at) count(at);
        for (int at = row; kShowdown && at < end; ++at) {
            const Holding hand = job.board.holding[at];
            Real* value = row_of(job.value, at) + first;
            EFGBNB_UNROLLED
            for (int k = 0; k < kVectors; ++k) add_to(value + k * kStep, met(hand, k));
        }
        row = end;
    }
    for (int row = 0; row < job.board.rows; ++row) {
        const Holding hand = job.board.holding[row];
        const Real self_correction = job.other[hand.kind].self_correction,
                   weight = job.own[hand.kind].whole;
        const Real* reach = row_of(job.reach, row) + first;
        Real* value = row_of(job.value, row) + first;
        EFGBNB_UNROLLED
        for (int k = 0; k < kVectors; ++k) {
            const Vector all_met = met(hand, k);
            Vector won =
                fold_payoff[k] * (all_met + self_correction * load<Real>(reach + k * kStep));
            if constexpr (kShowdown)
                won += showdown_stake[k] * (load<Real>(value + k * kStep) - all_met);
            store<Real>(value + k * kStep, weight * won);
        }
    }
}

// Wide strips share the cost of the loops over ties, whose ends cannot be predicted.
template <class Real, bool kTwoCards, bool kShowdown>
int terminal_columns(const TerminalValues<Real>& job, int first, int end) {
    constexpr int kStep = kLanes<Real>;
    for (; first + 3 * kStep < end; first += 4 * kStep)
        terminal_strip<Real, 4, kTwoCards, kShowdown>(job, first);
    for (; first + kStep < end; first += 2 * kStep)
        terminal_strip<Real, 2, kTwoCards, kShowdown>(job, first);
    for (; first < end; first += kStep) terminal_strip<Real, 1, kTwoCards, kShowdown>(job, first);
    return first;
}

template <class Real, bool kTwoCards>
int showdowns_and_folds(const TerminalValues<Real>& job) {
    const int folds = terminal_columns<Real, kTwoCards, true>(job, 0, job.showdowns);
    return terminal_columns<Real, kTwoCards, false>(job, folds, job.terminals);
}

template <class Real>
void terminal_values(const TerminalValues<Real>& job) {
    const int done = job.board.hole_cards == 2 ? showdowns_and_folds<Real, true>(job)
                                               : showdowns_and_folds<Real, false>(job);
    for (int row = done < job.columns ? 0 : job.board.rows;
         row < job.board.rows || row % kTile != 0; ++row)
        for (int at = row < job.board.rows ? done : 0; at < job.columns; at += kLanes<Real>)
            store<Real>(row_of(job.value, row) + at, Lanes<Real>{});
}

}  // namespace
}  // namespace efgbnb::kernels
