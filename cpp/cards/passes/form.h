// A card game as passes see it.
#pragma once

#include <array>

#include "cards/passes/locks.h"
#include "cards/passes/storage.h"

namespace efgbnb {

// Values are chips.
struct CardForm {
    CardForm(std::shared_ptr<const Deals> dealt, Betting bets);
    // The same game under these locks, which were made for its betting and its blocks.
    CardForm(const CardForm& free, std::array<Locks, 2> fixed);

    // For rows, or for a refinement's buckets. Unless `with_last`, the blocks that no other one
    // follows get no room.
    Tiles tiles(Index seat, const Refinement* buckets = nullptr, bool with_last = true) const;

    // Bounds on the true value of a pass in double precision, whatever its rounding. That is more
    // if the pass adds up whole buckets.
    double below(double value, bool by_buckets = false) const;
    double above(double value, bool by_buckets = false) const { return -below(-value, by_buckets); }

    // A repeatable estimate, in about microseconds, of a pass in single precision.
    double effort() const { return effort_; }

    const std::shared_ptr<const Deals> deals;
    const Betting betting;
    const std::vector<Block> blocks;
    const std::array<Locks, 2> locks;
    Index parallel_round = kNone;  // the first with several boards
    double highest = 0;            // the most that a hand can win or lose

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

// 0 for the plainest. Returns false, and changes nothing, if there is no such build to run.
bool choose_kernels(Index build);

}  // namespace efgbnb
