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
    const HeldRows &own = job.own_rows, &other = job.other_rows;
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

    int counted = 0;
    for (int slot = 0, tie = 0; kShowdown && slot < own.size; ++tie) {
        const int end = own.end_of_tie[tie];
        if (end == slot) continue;
        for (const int weaker = tie ? other.end_of_tie[tie - 1] : 0; counted < weaker; ++counted)
            count(other.row[counted]);
        const int end_of_equals = other.end_of_tie[tie];
        const Real times = end_of_equals == counted ? 2 : 1;
        for (int at = slot; at < end; ++at) {
            const Holding hand = job.board.holding[own.row[at]];
            Real* value = row_of(job.value, own.row[at]) + first;
            EFGBNB_UNROLLED
            for (int k = 0; k < kVectors; ++k) store<Real>(value + k * kStep, times * met(hand, k));
        }
        if (counted == end_of_equals) slot = end;
        for (; counted < end_of_equals; ++counted) count(other.row[counted]);
        for (; slot < end; ++slot) {
            const Holding hand = job.board.holding[own.row[slot]];
            Real* value = row_of(job.value, own.row[slot]) + first;
            EFGBNB_UNROLLED
            for (int k = 0; k < kVectors; ++k) add_to(value + k * kStep, met(hand, k));
        }
    }
    for (; counted < other.size; ++counted) count(other.row[counted]);
    for (int slot = 0; slot < own.size; ++slot) {
        const int row = own.row[slot];
        const Holding hand = job.board.holding[row];
        const Real self_correction = job.other[hand.kind].self_correction,
                   weight = job.own[hand.kind].whole;
        // A row that the other seat cannot hold has no reach, and any finite one will do.
        const Real* reach = row_of(job.reach, self_correction != 0 ? row : 0) + first;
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
    if constexpr (kTwoCards)
        for (; first + 6 * kStep < end && first + 8 * kStep <= job.columns; first += 8 * kStep)
            terminal_strip<Real, 8, kTwoCards, kShowdown>(job, first);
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

struct EveryRow {
    constexpr EveryRow() {
        for (int at = 0; at < kSlots * kSlots / 2; ++at) row[at] = std::uint16_t(at);
    }

    std::uint16_t row[kSlots * kSlots / 2]{};
};
constexpr EveryRow kEveryRow;

template <class Real>
void terminal_values(const TerminalValues<Real>& given) {
    TerminalValues<Real> job = given;
    for (HeldRows* held : {&job.own_rows, &job.other_rows})
        if (!held->row) *held = {kEveryRow.row, job.board.rows, job.board.end_of_tie};
    const int done = job.board.hole_cards == 2 ? showdowns_and_folds<Real, true>(job)
                                               : showdowns_and_folds<Real, false>(job);
    const HeldRows& own = job.own_rows;
    for (int slot = done < job.columns ? 0 : own.size; slot < own.size || slot % kTile != 0; ++slot)
        for (int at = slot < own.size ? done : 0; at < job.columns; at += kLanes<Real>)
            store<Real>(row_of(job.value, own.row[slot]) + at, Lanes<Real>{});
}

}  // namespace
}  // namespace efgbnb::kernels
