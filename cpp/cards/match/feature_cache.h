// Buckets by features, for boards that come one at a time and in no order.
#pragma once

#include <list>
#include <unordered_map>

#include "cards/game/bucket_maps.h"

namespace efgbnb {

// Gives the buckets that FeatureBuckets::fill would, but finds a board's features only once for all
// maps that have the same strong range. It remembers the last board of each round, and up to
// `most_kept` boards with two or more cards to come, which take far the longest. It serves one
// thread.
class FeatureCache {
  public:
    // The maps must be for this dealing. Those that do not go by features are ignored, as is null.
    FeatureCache(const Dealing& dealing, Ranking ranking, std::span<const BucketMap* const> maps,
                 Index most_kept);

    // The buckets of some holes of `board`, which follows `earlier`, or 0 in the first round.
    // Throws OutOfTime once the stop is due.
    void assign(const FeatureBuckets& map, Cards earlier, Cards board,
                std::span<const std::uint16_t> holes, Index* buckets, const Stop& stop);

    // A hand is a hole and then the board as dealt. Throws InputError if the cards are none.
    Index bucket_of(const FeatureBuckets& map, std::span<const Index> hand, const Stop& stop);

  private:
    using ByHole = std::vector<Features>;

    // What is known under one strong range.
    struct Store {
        Store(const Dealing& dealing, Ranking ranking, const Indices& range)
            : strong_range(range), finder(dealing, ranking, range) {}

        const Indices strong_range;
        FeatureFinder finder;
        std::unordered_map<Cards, ByHole> kept;
        std::unordered_map<Index, std::pair<Cards, ByHole>> last_of_size;
    };

    Store* store_for(const FeatureBuckets& map);
    const ByHole& features_on(Store& store, Cards board, const Stop& stop);

    const Dealing& dealing_;
    Index room_;  // for more boards in the stores' `kept`
    std::list<Store> stores_;
};

}  // namespace efgbnb
