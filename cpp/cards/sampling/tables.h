// One seat's two tables, with a number for each line, bucket and action.
#pragma once

#include <atomic>
#include <thread>

#include "cards/passes/storage.h"
#include "cards/sampling/lines.h"

namespace efgbnb {

class SeatTables {
  public:
    // A seat that learns has regrets, and the sums that make its average strategy. A responder has
    // its baselines' errors, and the weights that make those a mean.
    enum Kind { kRegrets, kSums, kKinds, kErrors = kRegrets, kWeights = kSums };

    // A round of size 0 gets no room.
    SeatTables(const Betting& betting, const Lines& lines, Index seat, Indices sizes);

    Index stride(Index line) const { return padded(lines_.side(line, seat_).sequences - 1); }
    float* rows(Kind kind, Index line) { return items_[kind].data() + first_of_line_[line]; }

    // Calls work(first, end) on runs of these increasing rows, and keeps other threads off each.
    template <class Work>
    void with_locks(Index round, const Indices& table_rows, Work work) {
        const std::int64_t run = sizes[round] / kLocks + 1;
        for (Index first = 0, end = 0; first < count(table_rows); first = end) {
            const std::int64_t number = table_rows[first] / run;
            while (end < count(table_rows) && table_rows[end] < (number + 1) * run) ++end;
            std::atomic<bool>& is_taken = locks_[round * kLocks + number].is_taken;
            for (Index tries = 0; is_taken.exchange(true, std::memory_order_acquire);)
                while (is_taken.load(std::memory_order_relaxed))
                    if (++tries > kSpins) std::this_thread::yield();
            work(first, end);
            is_taken.store(false, std::memory_order_release);
        }
    }

    // Buckets that have the same `leader` learn as one, in its row. A new group goes on with the
    // play of its leader's old one, as if it had seen only its own share of the samples, by `mass`.
    void regroup(Index round, const Indices& leader, RealSpan mass, kernels::Learning rule);

    // Copies the numbers at these betting nodes, from or to the layout of a strategy. Each bucket
    // gets its leader's.
    void store(Kind kind, Index first_node, Index end_node, std::span<float> piece);
    void load(Kind kind, Index first_node, Index end_node, std::span<const float> piece);

    const Indices sizes;  // by round
    const StrategyLayout layout;
    std::vector<Indices> leaders;  // by round and bucket

  private:
    static constexpr Index kLocks = 16, kSpins = 10000;
    struct alignas(64) Lock {
        std::atomic<bool> is_taken = false;
    };

    // Calls use(item, place in the piece, whether it is a leader's).
    template <class Use>
    void for_each_item(Kind kind, Index first_node, Index end_node, Use use);

    const Lines& lines_;
    const Index seat_;
    std::vector<std::int64_t> first_of_line_{0};
    std::vector<std::pair<Index, Index>> line_and_point_of_node_;
    Buffer<float> items_[kKinds];
    std::vector<Lock> locks_;
};

}  // namespace efgbnb
