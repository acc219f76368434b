#include "cards/learning/soft_buckets.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cards/passes/traversal.h"

namespace efgbnb {
namespace {

// As in MirrorAscent, with each hand's weights in place of an information set's probabilities.
constexpr float kMomentum = 0.7f, kSecondMomentDecay = 0.9f, kLongestStep = 2, kLeastWeight = 0.01f;
// Updates multiply, so a smaller weight would take too long to grow again.
constexpr float kLeastAssignment = 1e-3f;
// A candidate is the bucket of a row this near on the board, or one whose number is this near.
constexpr Index kNear = 12;

// SplitMix64's last step. Hashing makes a row's random numbers independent of its thread.
std::uint64_t scrambled(std::uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
}

}  // namespace

SoftBuckets::SoftBuckets(const Deals& deals, Index round, Index bucket_count, Index slot_count,
                         std::span<const Index> bucket, std::span<const float> weight,
                         Index threads)
    : buckets(bucket_count), slots(slot_count), round_(deals.rounds[round]) {
    const std::size_t size = std::size_t(round_.rows()) * kMostSlots;
    if (slots < 1 || slots > kMostSlots ||
        bucket.size() != std::size_t(round_.hands->size()) * slots ||
        weight.size() != bucket.size() || size > std::size_t(std::numeric_limits<Index>::max()) ||
        !std::ranges::all_of(bucket, [&](Index known) { return 0 <= known && known < buckets; }) ||
        !std::ranges::all_of(weight, [](float part) { return 0 <= part && part <= 1; }))
        throw InputError("the mixtures of buckets do not fit the hands");
    bucket_.resize(size);
    weight_.resize(size);
    momentum_.resize(size);
    score_.resize(threads, momentum_);
    second_moment_.resize(round_.rows());
    const Reals one = deals.hand_probabilities(round, 0), two = deals.hand_probabilities(round, 1);
    for (Index row = 0; row < round_.rows(); ++row)
        chance_.push_back(float(one[row] + two[row]) / 2);
    for_each_row(0, 1, [&](Index row, Index) {
        const std::size_t first = std::size_t(round_.hand_of_row[row]) * slots;
        std::copy_n(&bucket[first], slots, &bucket_[row * kMostSlots]);
        std::copy_n(&weight[first], slots, &weight_[row * kMostSlots]);
    });
}

template <class Use>
void SoftBuckets::for_each_row(Index first_board, Index boards_apart, Use use) const {
    for (Index board = first_board; board < round_.boards(); board += boards_apart)
        for (Index row = 0; row < round_.rows_of_board[board]; ++row)
            use(round_.first_row[board] + row, board);
}

kernels::Assignments SoftBuckets::assignments(Index first_row, Index thread) {
    const Index first = first_row * kMostSlots;
    return {&bucket_[first], &weight_[first], &score_[thread][first]};
}

void SoftBuckets::update_weights(ThreadPool& pool, Step step) {
    steps_ = kSecondMomentDecay * steps_ + 1;
    Reals spreads(pool.size());
    pool.run([&](Index thread) {
        const FlushDenormals flush(true);
        double spread = 0;
        for_each_row(thread, pool.size(), [&](Index row, Index board) {
            spread += chance_[row] * move(row, step, float(step.penalty * typical_spread_));
            if (slots < buckets)
                try_new_bucket(row, round_.first_row[board], round_.rows_of_board[board],
                               scrambled(step.seed + row));
        });
        spreads[thread] = spread;
    });
    typical_spread_ = std::accumulate(spreads.begin(), spreads.end(), 0.0);
}

// One step of mirror ascent on a row's weights. Returns the root mean square of its scores, per
// unit of the row's probability.
double SoftBuckets::move(Index row, const Step& step, float penalty) {
    float *weight = &weight_[row * kMostSlots], *momentum = &momentum_[row * kMostSlots];
    float score[kMostSlots] = {}, mean = 0, purity = 0, spread = 0, total = 0;
    const float unit = 1 / (chance_[row] + 1e-30f);
    for (Buffer<float>& scores : score_) {
        float* found = &scores[row * kMostSlots];
        for (Index slot = 0; slot < kMostSlots; ++slot) {
            score[slot] += unit * found[slot];
            found[slot] = 0;
        }
    }
    for (Index slot = 0; slot < slots; ++slot) {
        mean += weight[slot] * score[slot];
        purity += weight[slot] * weight[slot];
    }
    for (Index slot = 0; slot < slots; ++slot) {
        score[slot] -= mean;
        spread += (weight[slot] + kLeastWeight) * score[slot] * score[slot];
    }
    second_moment_[row] = kSecondMomentDecay * second_moment_[row] + spread;
    spread = std::sqrt(second_moment_[row] / float(steps_));
    const float rate = float(step.length) / (1e-20f + spread + penalty);
    float move[kMostSlots];
    for (Index slot = 0; slot < kMostSlots; ++slot) {
        momentum[slot] = kMomentum * momentum[slot] + (1 - kMomentum) * score[slot];
        move[slot] = rate * (momentum[slot] + penalty * (weight[slot] - purity));
    }
    for (Index slot = 0; slot < slots; ++slot) {
        // (1 + x / 4)^4 is near enough to the exponential. The absolute values clamp without a
        // branch.
        const float root =
            1 + (std::abs(move[slot] + kLongestStep) - std::abs(move[slot] - kLongestStep)) / 8;
        const float moved = weight[slot] * (root * root) * (root * root);
        weight[slot] = (moved + kLeastAssignment + std::abs(moved - kLeastAssignment)) / 2;
        total += weight[slot];
    }
    for (Index slot = 0; slot < kMostSlots; ++slot) weight[slot] *= 1 / total;
    return spread;
}

void SoftBuckets::try_new_bucket(Index row, Index first_row, Index rows, std::uint64_t random) {
    Index* bucket = &bucket_[row * kMostSlots];
    float *weight = &weight_[row * kMostSlots], *momentum = &momentum_[row * kMostSlots];
    const Index offset = Index((random >> 8 & 0xFFFF) % (2 * kNear + 1)) - kNear;
    const Index near = std::clamp(row + offset, first_row, first_row + rows - 1);
    const Index candidate = random % 4 < 2 ? bucket_[near * kMostSlots + best_slot(near)]
                            : random % 4 == 2
                                ? std::clamp(bucket[best_slot(row)] + offset, 0, buckets - 1)
                                : Index((random >> 32) % buckets);
    Index worst = kNone;
    for (Index slot = 0; slot < slots; ++slot) {
        if (bucket[slot] == candidate) return;
        if (weight[slot] < 10 * kLeastAssignment &&
            momentum[slot] < (worst == kNone ? 0 : momentum[worst]))
            worst = slot;
    }
    if (worst != kNone) {
        bucket[worst] = candidate;
        momentum[worst] = 0;
    }
}

Index SoftBuckets::best_slot(Index row) const {
    const float* weight = &weight_[row * kMostSlots];
    return Index(std::max_element(weight, weight + slots) - weight);
}

void SoftBuckets::write(std::span<Index> bucket, std::span<float> weight) const {
    for_each_row(0, 1, [&](Index row, Index) {
        const std::size_t first = std::size_t(round_.hand_of_row[row]) * slots;
        std::copy_n(&bucket_[row * kMostSlots], slots, &bucket[first]);
        for (Index slot = 0; slot < slots; ++slot)
            weight[first + slot] = std::min(weight_[row * kMostSlots + slot], 1.f);
    });
}

Indices SoftBuckets::hard_assignment() const {
    Indices bucket(round_.hands->size());
    for_each_row(0, 1, [&](Index row, Index) {
        bucket[round_.hand_of_row[row]] = bucket_[row * kMostSlots + best_slot(row)];
    });
    return bucket;
}

}  // namespace efgbnb
