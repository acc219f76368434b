// Soft buckets: each hand is assigned to buckets at random, with weights that follow a gradient.
#pragma once

#include "cards/passes/form.h"
#include "common/thread_pool.h"

namespace efgbnb {

// One round's. Each hand has a few *slots*, each with a bucket and its assignment weight. A slot's
// *score* is the gradient for that weight: what the hand would earn in that bucket.
class SoftBuckets {
  public:
    static constexpr Index kMostSlots = kernels::kAssignmentSlots;

    // The arrays have `slots` entries for each hand.
    SoftBuckets(const Deals& deals, Index round, Index buckets, Index slots,
                std::span<const Index> bucket, std::span<const float> weight, Index threads);

    kernels::Assignments assignments(Index first_row, Index thread);

    struct Step {
        double length;   // in the logarithm of a weight
        double penalty;  // on mixed assignments, relative to the size of a typical hand's scores
        std::uint64_t seed;
    };
    // Moves the weights by the scores, and clears those. Where there are more buckets than slots,
    // each hand tries a new bucket in place of its worst.
    void update_weights(ThreadPool& pool, Step step);

    // As the constructor takes them. A hand that no seat can hold is left as it is.
    void write(std::span<Index> bucket, std::span<float> weight) const;
    // By hand, the bucket with the largest weight.
    Indices hard_assignment() const;

    Index hands() const { return round_.hands->size(); }

    const Index buckets, slots;

  private:
    template <class Use>
    void for_each_row(Index first_board, Index boards_apart, Use use) const;
    Index best_slot(Index row) const;
    double move(Index row, const Step& step, float penalty);
    void try_new_bucket(Index row, Index first_row, Index rows, std::uint64_t random);

    const Deals::Round& round_;
    Buffer<Index> bucket_;  // kMostSlots for each row, as are the next three
    Buffer<float> weight_, momentum_;
    std::vector<Buffer<float>> score_;           // by thread
    std::vector<float> chance_, second_moment_;  // by row
    double steps_ = 0, typical_spread_ = 0;
};

}  // namespace efgbnb
