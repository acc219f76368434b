// A card game as passes see it: its deals, its betting in blocks, and its locks.
#pragma once

#include <array>

#include "cards/passes/locks.h"
#include "cards/passes/storage.h"

namespace efgbnb {

// Values are chips.
struct CardForm {
    CardForm(std::shared_ptr<const Deals> dealt, const Betting& bets)
        : CardForm(dealt, bets, divide_into_blocks(bets, exits_that_fit(dealt->most_rows), {})) {}
    CardForm(std::shared_ptr<const Deals> dealt, Betting bets, std::vector<Block> divided);
    // The same game under these locks, which were made for its betting and its blocks.
    CardForm(const CardForm& free, std::array<Locks, 2> fixed);

    // Zeroed storage for each action of a seat and each of its slots, or each bucket of a
    // refinement. Unless `with_last`, blocks that have no children get no room.
    Tiles tiles(Index seat, const Refinement* buckets = nullptr, bool with_last = true,
                bool is_half = false) const;

    // What a regret of the seat in this round is multiplied by in half precision, for a hand of
    // weight 1. The most that one iteration can add on one board is then a 32nd of the range.
    double regret_scale(Index seat, Index round) const;

    // Lower and upper bounds on the exact value of a pass that gave `value` in double precision.
    // The allowance for rounding is larger if the pass summed hands into buckets.
    double lower_bound(double value, bool by_buckets = false) const;
    double upper_bound(double value, bool by_buckets = false) const {
        return -lower_bound(-value, by_buckets);
    }

    // A repeatable estimate, in about microseconds, of a pass in single precision.
    double effort() const { return effort_; }

    const std::shared_ptr<const Deals> deals;
    const Betting betting;
    const std::vector<Block> blocks;
    const std::array<Locks, 2> locks;
    // The first round with several boards, which other processes can divide among them.
    Index parallel_round = kNone;
    double highest = 0;  // the most that a hand can win or lose

  private:
    double effort_ = 0, roundings_ = 0;
};

// The kernels for the widest vectors that the processor has, or for those that a test has chosen.
const kernels::Build& chosen_kernels();

template <class Real>
const kernels::Set<Real>& kernels_for() {
    if constexpr (std::is_same_v<Real, float>)
        return chosen_kernels().f32;
    else
        return chosen_kernels().f64;
}

// 0 is the baseline, 1 is AVX2 and 2 is AVX-512. Returns false, and changes nothing, if that build
// is missing or the processor cannot run it.
bool choose_kernels(Index build);

}  // namespace efgbnb
