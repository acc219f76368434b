#include "cards/match/feature_cache.h"

namespace efgbnb {

FeatureCache::FeatureCache(const Dealing& dealing, Ranking ranking,
                           std::span<const BucketMap* const> maps, Index most_kept)
    : dealing_(dealing), room_(most_kept) {
    for (const BucketMap* any : maps) {
        const auto* map = dynamic_cast<const FeatureBuckets*>(any);
        if (map && !map->strong_range().empty() && !store_for(*map))
            stores_.emplace_back(dealing, ranking, map->strong_range());
    }
    if (stores_.empty()) stores_.emplace_back(dealing, ranking, Indices());
}

// A map with no strong range goes by equity alone, which is the same in every store.
FeatureCache::Store* FeatureCache::store_for(const FeatureBuckets& map) {
    for (Store& store : stores_)
        if (map.strong_range().empty() || map.strong_range() == store.strong_range) return &store;
    return nullptr;
}

const FeatureCache::ByHole& FeatureCache::features_on(Store& store, Cards board, const Stop& stop) {
    if (const auto found = store.kept.find(board); found != store.kept.end()) return found->second;
    const Index size = std::popcount(board);
    if (room_ > 0 && dealing_.board_cards(dealing_.rounds() - 1) - size >= 2) {
        --room_;
        return store.kept.emplace(board, store.finder.on(board, stop)).first->second;
    }
    auto& [last, features] = store.last_of_size[size];
    if (features.empty() || last != board) {
        features = store.finder.on(board, stop);
        last = board;
    }
    return features;
}

void FeatureCache::assign(const FeatureBuckets& map, Cards earlier, Cards board,
                          std::span<const std::uint16_t> holes, Index* buckets, const Stop& stop) {
    Store* store = store_for(map);
    if (!store) throw InputError("the cache was not made for this map");
    const ByHole& now = features_on(*store, board, stop);
    Texture texture{};
    if (map.has_textures()) {
        std::span<const Features> before;
        if (earlier) before = features_on(*store, earlier, stop);
        texture = texture_of(dealing_, board, now, before, map.strong_range());
    }
    map.assign(now, texture, holes, buckets);
}

// In its canonical suits, a hand has a board that is far more likely to be known.
Index FeatureCache::bucket_of(const FeatureBuckets& map, std::span<const Index> hand,
                              const Stop& stop) {
    std::vector<std::int8_t> written(hand.size());
    if (!dealing_.canonicalise(map.round, hand, written))
        throw InputError("these cards are no hand");
    const Indices cards(written.begin(), written.end());
    const auto board = std::span(cards).subspan(dealing_.hole_cards);
    const auto hole =
        std::uint16_t(dealing_.index_of(to_cards(std::span(cards).first(dealing_.hole_cards))));
    const Index earlier_cards = map.round ? dealing_.board_cards(map.round - 1) : 0;
    Index bucket = 0;
    assign(map, to_cards(board.first(earlier_cards)), to_cards(board), {&hole, 1}, &bucket, stop);
    return bucket;
}

}  // namespace efgbnb
