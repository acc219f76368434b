// Card abstractions: what one seat knows of its cards.
#pragma once

#include "cards/game/betting.h"
#include "cards/game/half.h"
#include "common/action_sets.h"

namespace efgbnb {

struct Buckets {
    // Takes a bucket for each hand of each round. In a round whose list is empty, each hand is its
    // own bucket.
    Buckets(const Deals& deals, const std::vector<Indices>& bucket_of_hand);
    // Each hand in the seat's range is its own bucket, in the hands' order. Any others share one
    // more.
    Buckets(const Deals& deals, Index seat);
    Buckets() = default;

    bool per_hand = true;         // no two hands in the seat's range share a bucket
    Indices sizes;                // by round
    std::vector<Indices> of_row;  // by round; 0 in the padding
    // By round and bucket, padded to whole tiles: which row of the seat's locks applies to the
    // bucket. Empty if the seat has no locks.
    std::vector<Indices> locked_as;
};

// The perfect-recall refinement of an abstraction: a bucket for each sequence of buckets that
// occurs.
struct Refinement : Buckets {
    Refinement(const Deals& deals, const Buckets& buckets);

    // Presents a round's buckets to the kernels as if they were the hands of one board. Unless the
    // block `deals` new cards, each bucket is its own parent.
    kernels::Board as_board(Index round, bool deals) const {
        return {sizes[round], (deals ? parent[round] : itself).data()};
    }

    // By round and refined bucket: the refined bucket of the round before, padded to whole tiles,
    // and the original bucket of this round.
    std::vector<Indices> parent, current;
    Indices itself;
    bool adds_nothing = true;  // the abstraction has perfect recall already
};

// A strategy's weights in any precision, none of them negative or above 1e38. A set plays in
// proportion to its weights, or uniformly if their sum is zero or subnormal.
class StrategyWeights {
  public:
    StrategyWeights(RealSpan weights) : f64_(weights.data()) {}
    StrategyWeights(const Reals& weights) : f64_(weights.data()) {}
    StrategyWeights(std::span<const float> weights) : f32_(weights.data()) {}
    StrategyWeights(std::span<const Half> weights) : f16_(weights.data()) {}

    // The same, but each action gains this fraction of its set's weight.
    StrategyWeights trembling(double tremble) const {
        StrategyWeights changed = *this;
        changed.tremble_ = tremble;
        return changed;
    }

    // Calls `use` with a pointer to the weights as they are stored.
    template <class Use>
    auto visit(Use use) const {
        return f64_ ? use(f64_) : f16_ ? use(f16_) : use(f32_);
    }
    bool is_double() const { return f64_; }
    bool is_half() const { return f16_; }

    // The probabilities of the set whose `width` actions begin at `first`.
    void write(std::int64_t first, Index width, double* probabilities) const {
        visit([&](const auto* weights) { std::copy_n(weights + first, width, probabilities); });
        double total = 0;
        for (Index a = 0; a < width; ++a) total += probabilities[a];
        const bool is_uniform = total < std::numeric_limits<double>::min();
        const double more = tremble_ * total;
        const double unit = 1 / (is_uniform ? width : total + width * more);
        for (Index a = 0; a < width; ++a)
            probabilities[a] = is_uniform ? unit : unit * (probabilities[a] + more);
    }

  private:
    const double* f64_ = nullptr;
    const float* f32_ = nullptr;
    const Half* f16_ = nullptr;
    double tremble_ = 0;
};

// Whether StrategyWeights may have these.
bool are_weights(RealSpan items);
bool are_weights(std::span<const float> items);
bool are_weights(std::span<const Half> items);

// Where a strategy has its probabilities: by node in preorder, then by bucket, then by action.
struct StrategyLayout {
    StrategyLayout(const Betting& betting, Index seat, const Indices& buckets_of_round);

    // An information set for each node and bucket.
    ActionSets sets(const Betting& betting) const;

    std::vector<std::int64_t> first_of_node;  // with one entry past the last
    std::int64_t size() const { return first_of_node.back(); }
};

}  // namespace efgbnb
