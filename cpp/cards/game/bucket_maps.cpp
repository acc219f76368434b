#include "cards/game/bucket_maps.h"

#include <cmath>
#include <string>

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
                               RealSpan centres, Indices strong_range)
    : BucketMap(std::move(rules), number, count(centres) / 3),
      ranking_(ranking),
      strong_range_(std::move(strong_range)) {
    check_strong_range(*dealing, strong_range_);
    if (centres.size() % 3 ||
        !std::ranges::all_of(centres, [](double value) { return std::abs(value) <= 1e6; }))
        throw InputError("each centre needs three numbers of moderate size");
    for (Index at = 0; at < count(centres); at += 3)
        centres_.push_back({{centres[at], centres[at + 1], centres[at + 2]}, at / 3});
    std::ranges::sort(centres_, {}, &Centre::point);
}

// The search goes both ways from the guess, until the first coordinate alone is too far off.
Index FeatureBuckets::bucket_of(const Features& features, Index& guess) const {
    if (centres_.empty())
        return Index(std::ranges::lower_bound(thresholds_, features.equity) - thresholds_.begin());
    const std::array<double, 3> point = features.point();
    std::pair<double, Index> best{kInfinity, 0};
    const Index start = guess;
    for (Index step : {1, -1}) {
        for (Index at = start - (step < 0); 0 <= at && at < count(centres_); at += step) {
            const Centre& centre = centres_[at];
            const double x = centre.point[0] - point[0], y = centre.point[1] - point[1],
                         z = centre.point[2] - point[2];
            if (x * step > 0 && x * x > best.first) break;
            const std::pair found{x * x + y * y + z * z, centre.bucket};
            if (found >= best) continue;
            best = found;
            guess = at;
        }
    }
    return best.second;
}

void FeatureBuckets::fill(std::span<DealtBoard> boards, const Stop& stop) const {
    FeatureFinder finder(*dealing, ranking_, strong_range_);
    for (DealtBoard& board : boards) {
        const std::vector<Features>& features = finder.on(board.all, stop);
        const Features* last = nullptr;
        for (Index row = 0, guess = 0; row < board.rows(); ++row) {
            const Features& own = features[board.hole_of_row[row]];
            const bool is_same = last && own.equity == last->equity && own.spread == last->spread &&
                                 own.strong_equity == last->strong_equity;
            board.bucket_of_row[row] =
                is_same ? board.bucket_of_row[row - 1] : bucket_of(own, guess);
            last = &own;
        }
    }
}

Indices FeatureBuckets::of_hands(std::span<const Index> hands, const Stop& stop) const {
    const Deck& deck = dealing->deck;
    const std::size_t width = dealing->hole_cards + dealing->board_cards(round);
    struct Query {
        Cards board;
        Index hole;
        std::size_t place;
    };
    std::vector<Query> queries;
    std::pair<Cards, Symmetries> least;
    Cards last = ~Cards(0);
    for (std::size_t place = 0; place < hands.size() / width; ++place) {
        const auto hand = hands.subspan(place * width, width);
        if (!deck.are_distinct_cards(hand)) throw InputError("these cards are no hand");
        const Cards board = to_cards(hand.subspan(dealing->hole_cards));
        if (board != std::exchange(last, board))
            least = deck.least_image(board, deck.all_symmetries());
        const Index hole = dealing->index_of(to_cards(hand.first(dealing->hole_cards)));
        queries.push_back(
            {least.first, dealing->permuted_hole(hole, std::countr_zero(least.second)), place});
    }
    std::ranges::stable_sort(queries, {}, &Query::board);

    FeatureFinder finder(*dealing, ranking_, strong_range_);
    const std::vector<Features>* features = nullptr;
    Indices buckets(queries.size());
    Index guess = 0;
    for (const Query& query : queries) {
        if (query.board != std::exchange(last, query.board) || !features)
            features = &finder.on(query.board, stop);
        buckets[query.place] = bucket_of((*features)[query.hole], guess);
    }
    return buckets;
}

}  // namespace efgbnb
