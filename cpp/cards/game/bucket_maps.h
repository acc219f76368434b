// Buckets that are found one board at a time, and so need no table by row.
#pragma once

#include "cards/game/dealer.h"
#include "cards/game/features.h"

namespace efgbnb {

// One round's buckets. All threads use the same map.
class BucketMap {
  public:
    BucketMap(std::shared_ptr<const Dealing> rules, Index number, Index buckets);
    virtual ~BucketMap() = default;

    // Sets each board's `bucket_of_row`, to numbers below `size`. Throws InputError if it cannot,
    // and OutOfTime once the stop is due.
    virtual void fill(std::span<DealtBoard> boards, const Stop& stop) const = 0;

    const std::shared_ptr<const Dealing> dealing;
    const Index round, size;

  protected:
    Index checked(std::int64_t bucket) const;
};

// A bucket for each hand in our own order. The table must outlive the map.
template <class Item>
class TableBuckets : public BucketMap {
  public:
    // With an empty table, each hand is its own bucket.
    TableBuckets(std::shared_ptr<const Boards> boards, std::span<const Item> table, Index buckets)
        : BucketMap(boards->dealing, boards->round, buckets), boards_(boards), table_(table) {
        if (boards->first_hand.back() != (table.empty() ? size : std::ssize(table)))
            throw InputError("each hand needs a bucket");
    }

    void fill(std::span<DealtBoard> boards, const Stop&) const override {
        for (DealtBoard& board : boards) {
            const std::int64_t first = boards_->first_hand[number_of(*boards_, board)];
            for (Index row = 0; row < board.rows(); ++row) {
                const std::int64_t hand = first + board.place_of_row[row];
                board.bucket_of_row[row] = checked(table_.empty() ? hand : table_[hand]);
            }
        }
    }

  private:
    static Index number_of(const Boards& list, const DealtBoard& board) {
        return list.board_after(board.earlier ? number_of(*list.before, *board.earlier) : 0,
                                board.added);
    }

    const std::shared_ptr<const Boards> boards_;
    const std::span<const Item> table_;
};

// Buckets that depend on a hand's Features alone.
class FeatureBuckets : public BucketMap {
  public:
    // A hand's bucket is the number of these increasing `thresholds` that its equity exceeds.
    FeatureBuckets(std::shared_ptr<const Dealing> rules, Index number, Ranking ranking,
                   Reals thresholds);
    // It is the nearest of the `centres` to its Features::point, and of several the first. Each
    // centre is three numbers.
    FeatureBuckets(std::shared_ptr<const Dealing> rules, Index number, Ranking ranking,
                   RealSpan centres, Indices strong_range);

    void fill(std::span<DealtBoard> boards, const Stop& stop) const override;

    // The buckets of any hands, each a hole and a board. Hands whose
    // boards differ only in suits or in order share their work.
    Indices of_hands(std::span<const Index> hands, const Stop& stop) const;

  private:
    struct Centre {
        std::array<double, 3> point;
        Index bucket;
    };

    // `guess` is a position in `centres_`, and is left at the one that was nearest.
    Index bucket_of(const Features& features, Index& guess) const;

    const Ranking ranking_;
    Reals thresholds_;
    std::vector<Centre> centres_;  // by their first coordinate
    Indices strong_range_;
};

}  // namespace efgbnb
