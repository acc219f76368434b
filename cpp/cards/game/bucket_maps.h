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

// Buckets that depend on a hand's Features, and perhaps on its board's Texture.
class FeatureBuckets : public BucketMap {
  public:
    // A hand belongs to the nearest of the centres of its board's texture, and a board to the
    // nearest texture. Of several, the first counts.
    struct Clusters {
        Reals textures;        // Texture after Texture; empty if all boards have the same centres
        Indices first_centre;  // by texture, with one entry past the last
        Reals centres;         // Features::point after Features::point
        Indices bucket_of_centre;
        Indices strong_range;
    };

    // A hand's bucket is the number of these increasing `thresholds` that its equity exceeds.
    FeatureBuckets(std::shared_ptr<const Dealing> rules, Index number, Ranking ranking,
                   Reals thresholds);
    FeatureBuckets(std::shared_ptr<const Dealing> rules, Index number, Ranking ranking,
                   Clusters clusters);

    void fill(std::span<DealtBoard> boards, const Stop& stop) const override;

    // The buckets of any hands, each a hole and a board. Hands whose boards differ only in suits,
    // or in an order that does not count, share their work.
    Indices of_hands(std::span<const Index> hands, const Stop& stop) const;

    // The buckets of some holes of one board, whose features are known.
    void assign(std::span<const Features> features, const Texture& texture,
                std::span<const std::uint16_t> holes, Index* buckets) const;

    bool has_textures() const { return !clusters_.textures.empty(); }
    // Empty if equity alone counts.
    const Indices& strong_range() const { return clusters_.strong_range; }

  private:
    struct Centre {
        std::array<double, 3> point;
        Index number;
    };
    class Finder;

    std::span<const Centre> centres_for(const Texture& texture) const;
    static Index nearest(std::span<const Centre> centres, const std::array<double, 3>& point);

    const Ranking ranking_;
    Reals thresholds_;
    Clusters clusters_;
    std::vector<Centre> centres_;  // by texture, and then by their first coordinate
};

}  // namespace efgbnb
