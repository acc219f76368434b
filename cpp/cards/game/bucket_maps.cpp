#include "cards/game/bucket_maps.h"

#include <cmath>
#include <string>
#include <tuple>

namespace efgbnb {

BucketMap::BucketMap(std::shared_ptr<const Dealing> rules, Index number, Index buckets)
    : dealing(std::move(rules)), round(number), size(buckets) {
    if (round < 0 || round >= dealing->rounds()) throw InputError("there is no such round");
    if (size < 1 || size >= 1 << 30) throw InputError("the number of buckets is out of range");
}

Index BucketMap::checked(std::int64_t bucket) const {
    if (bucket < 0 || bucket >= size)
        throw InputError("a hand of round " + std::to_string(round + 1) + " has the bucket " +
                         std::to_string(bucket) + ", but there are only " + std::to_string(size));
    return Index(bucket);
}

FeatureBuckets::FeatureBuckets(std::shared_ptr<const Dealing> rules, Index number, Ranking ranking,
                               Reals thresholds)
    : BucketMap(std::move(rules), number, count(thresholds) + 1),
      ranking_(ranking),
      thresholds_(std::move(thresholds)) {
    if (!std::ranges::is_sorted(thresholds_)) throw InputError("the thresholds must increase");
}

FeatureBuckets::FeatureBuckets(std::shared_ptr<const Dealing> rules, Index number, Ranking ranking,
                               Clusters clusters)
    : BucketMap(std::move(rules), number,
                clusters.bucket_of_centre.empty()
                    ? 1
                    : std::min(std::ranges::max(clusters.bucket_of_centre), 1 << 30) + 1),
      ranking_(ranking),
      clusters_(std::move(clusters)) {
    const auto& [textures, first, centres, bucket_of_centre, strong] = clusters_;
    const auto is_moderate = [](double value) { return std::abs(value) <= 1e6; };
    check_strong_range(*dealing, strong);
    if (centres.empty() || centres.size() % 3 || !std::ranges::all_of(centres, is_moderate))
        throw InputError("each centre needs three numbers of moderate size");
    if (count(bucket_of_centre) != count(centres) / 3 || std::ranges::min(bucket_of_centre) < 0)
        throw InputError("each centre needs a bucket");
    const std::size_t width = Texture().size(), groups = textures.size() / width;
    if (textures.size() % width || !std::ranges::all_of(textures, is_moderate) ||
        (groups && strong.empty()))
        throw InputError("each texture needs 33 numbers of moderate size");
    if (first.size() != std::max<std::size_t>(groups, 1) + 1 || first[0] != 0 ||
        first.back() != count(bucket_of_centre) ||
        std::ranges::adjacent_find(first, std::greater_equal()) != first.end())
        throw InputError("each texture needs some of the centres");
    for (Index at = 0; at < count(centres); at += 3)
        centres_.push_back({{centres[at], centres[at + 1], centres[at + 2]}, at / 3});
    for (Index group = 0; group + 1 < count(first); ++group)
        std::ranges::sort(centres_.begin() + first[group], centres_.begin() + first[group + 1], {},
                          &Centre::point);
}

std::span<const FeatureBuckets::Centre> FeatureBuckets::centres_for(const Texture& texture) const {
    const Indices& first = clusters_.first_centre;
    std::pair<double, Index> best{kInfinity, 0};
    for (Index group = 0; has_textures() && group + 1 < count(first); ++group) {
        const double* centre = &clusters_.textures[group * texture.size()];
        double distance = 0;
        for (Index at = 0; at < count(texture) && distance < best.first; ++at)
            distance += (centre[at] - texture[at]) * (centre[at] - texture[at]);
        best = std::min(best, {distance, group});
    }
    return {centres_.data() + first[best.second], centres_.data() + first[best.second + 1]};
}

// The search goes both ways by the first coordinate, until that alone is too far off.
Index FeatureBuckets::nearest(std::span<const Centre> centres, const std::array<double, 3>& point) {
    Index start = 0;
    for (Index step = Index(std::bit_floor(centres.size())); step > 0; step /= 2)
        start += step * (centres[std::min(start + step, count(centres)) - 1].point[0] < point[0]);
    start = std::min(start, count(centres));
    double least = kInfinity;
    Index best = 0;
    const auto try_one = [&](Index at) {
        if (at < 0 || at >= count(centres)) return false;
        const Centre& centre = centres[at];
        const double x = centre.point[0] - point[0], y = centre.point[1] - point[1],
                     z = centre.point[2] - point[2], distance = x * x + y * y + z * z;
        const bool is_better = (distance < least) | ((distance == least) & (centre.number < best));
        best = is_better ? centre.number : best;
        least = std::min(least, distance);
        return x * x <= least;
    };
    for (Index offset = 0;; ++offset) {
        const bool goes_on = try_one(start + offset);
        if (!try_one(start - 1 - offset) && !goes_on) return best;
    }
}

void FeatureBuckets::assign(std::span<const Features> features, const Texture& texture,
                            std::span<const std::uint16_t> holes, Index* buckets) const {
    const auto centres = centres_.empty() ? std::span<const Centre>() : centres_for(texture);
    const Features* last = nullptr;
    for (Index at = 0; at < count(holes); ++at) {
        const Features& own = features[holes[at]];
        if (last && own.equity == last->equity && own.spread == last->spread &&
            own.strong_equity == last->strong_equity)
            buckets[at] = buckets[at - 1];
        else if (centres.empty())
            buckets[at] =
                Index(std::ranges::lower_bound(thresholds_, own.equity) - thresholds_.begin());
        else
            buckets[at] = clusters_.bucket_of_centre[nearest(centres, own.point())];
        last = &own;
    }
}

// Keeps the features of the last board of the round before, which the next board may follow too.
class FeatureBuckets::Finder {
  public:
    Finder(const FeatureBuckets& map, const Stop& stop)
        : map_(map), stop_(stop), finder_(*map.dealing, map.ranking_, map.strong_range()) {}

    void assign(Cards earlier, Cards board, std::span<const std::uint16_t> holes, Index* buckets) {
        if (map_.has_textures() && earlier != std::exchange(earlier_, earlier))
            before_ = finder_.on(earlier, stop_);
        const std::vector<Features>& now = finder_.on(board, stop_);
        Texture texture{};
        if (map_.has_textures())
            texture = texture_of(*map_.dealing, board, now, before_, map_.strong_range());
        map_.assign(now, texture, holes, buckets);
    }

  private:
    const FeatureBuckets& map_;
    const Stop& stop_;
    FeatureFinder finder_;
    Cards earlier_ = 0;  // a board with no cards has no features that count
    std::vector<Features> before_;
};

void FeatureBuckets::fill(std::span<DealtBoard> boards, const Stop& stop) const {
    Finder finder(*this, stop);
    for (DealtBoard& board : boards)
        finder.assign(board.earlier ? board.earlier->all : 0, board.all, board.hole_of_row,
                      board.bucket_of_row.data());
}

Indices FeatureBuckets::of_hands(std::span<const Index> hands, const Stop& stop) const {
    const Deck& deck = dealing->deck;
    const std::size_t width = dealing->hole_cards + dealing->board_cards(round);
    const Index earlier_cards = has_textures() && round ? dealing->board_cards(round - 1) : 0;
    using TwoBoards = std::pair<Cards, Cards>;  // that of the round before, if it counts, and all
    struct Query {
        TwoBoards boards;
        std::uint16_t hole;
        std::size_t place;
    };
    std::vector<Query> queries;
    TwoBoards last{0, ~Cards(0)}, least;
    Symmetries leading = 0;
    for (std::size_t place = 0; place < hands.size() / width; ++place) {
        const auto hand = hands.subspan(place * width, width);
        if (!deck.are_distinct_cards(hand)) throw InputError("these cards are no hand");
        const auto board = hand.subspan(dealing->hole_cards);
        const TwoBoards given{to_cards(board.first(earlier_cards)), to_cards(board)};
        if (given != std::exchange(last, given)) {
            std::tie(least.first, leading) = deck.least_image(given.first, deck.all_symmetries());
            std::tie(least.second, leading) = deck.least_image(given.second, leading);
        }
        const Index hole = dealing->index_of(to_cards(hand.first(dealing->hole_cards)));
        queries.push_back(
            {least, std::uint16_t(dealing->permuted_hole(hole, std::countr_zero(leading))), place});
    }
    std::ranges::stable_sort(queries, {}, &Query::boards);

    Finder finder(*this, stop);
    Indices buckets(queries.size()), found;
    std::vector<std::uint16_t> holes;
    for (auto first = queries.begin(), end = first; first != queries.end(); first = end) {
        for (holes.clear(); end != queries.end() && end->boards == first->boards; ++end)
            holes.push_back(end->hole);
        found.resize(holes.size());
        finder.assign(first->boards.first, first->boards.second, holes, found.data());
        for (Index at = 0; at < count(found); ++at) buckets[first[at].place] = found[at];
    }
    return buckets;
}

}  // namespace efgbnb
