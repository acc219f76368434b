// The two ways to hold a card strategy, behind one interface for finishing it.
#pragma once

#include "finishing/trembling.h"

namespace efgbnb {

struct CardSet {
    std::int64_t at;    // of its first weight
    std::int64_t spot;  // in Visits::reach
    Index node, bucket, width;
};

// In each store a set's weights lie kStride apart, and `for_each` visits the sets.
//
// `consult` fills `best` with a weight of 1 on each set's best reply to the opponent, or with none
// if it has no preference; and `reached` with something other than 0 in each set that the seat's
// own play leads to. `watcher` follows the opponent in a pass.

// Hand by hand in single precision, laid out for the kernels.
struct ByHand {
    using Weight = float;
    using Weights = Tiles;
    static constexpr Index kStride = kernels::kTile;
    static constexpr bool kByBoard = true;

    static float* items(Tiles& tiles) { return tiles.items.data(); }

    Tiles load() const { return read_weights(seating, given); }

    // `wanted(spot)` may rule out a decision on a board.
    template <class Wanted, class Visit>
    void for_each(Wanted wanted, Visit visit) const {
        std::int64_t at = 0, spot = 0;
        for (const Block& block : seating.form.blocks) {
            const Deals::Round& round = seating.form.deals->rounds[block.round];
            const Block::Side& side = block.sides[seating.seat];
            for (Index board = 0; board < round.boards(); ++board, spot += count(side.points)) {
                if (passes.stop.due()) throw OutOfTime();
                const Index* hand = round.hand_of_row.data() + round.first_row[board];
                for (Index left = round.rows_of_board[board]; left > 0; left -= kStride) {
                    for (Index p = 0; p < count(side.points); ++p) {
                        if (!wanted(spot + p)) continue;
                        const kernels::Point point = side.points[p];
                        for (Index lane = 0; lane < std::min(left, kStride); ++lane)
                            visit(CardSet{at + (point.first - block.lines) * kStride + lane,
                                          spot + p, side.node_of_point[p], hand[lane],
                                          point.width});
                    }
                    at += block.actions(seating.seat) * kStride;
                    hand += kStride;
                }
            }
        }
    }

    template <class Real>
    PlayHands<Real> role(const Tiles& weights) const {
        return {seating.seat, weights};
    }

    void consult(const Tiles& weights, Role<float>& opponent, Role<float>& watcher, Tiles& best,
                 Tiles& reached) const {
        best = seating.form.tiles(seating.seat);
        reached = seating.form.tiles(seating.seat);
        PlayHands<float> own(seating.seat, weights, &reached, 1);
        Respond<float> replying(seating.form, seating.seat, {.tiles = &best});
        passes.walk<float>().run(seating.seat, {&own, &opponent, &watcher, &replying}, passes.stop);
    }

    Passes& passes;
    const Seating& seating;
    const std::span<const float> given;
};

// As a behaviour in double precision.
struct ByBucket {
    using Weight = double;
    using Weights = Reals;
    static constexpr Index kStride = 1;
    static constexpr bool kByBoard = false;

    static double* items(Reals& behaviour) { return behaviour.data(); }

    Reals load() const { return given; }

    template <class Wanted, class Visit>
    void for_each(Wanted wanted, Visit visit) const {
        std::int64_t spot = 0;
        for (const Block& block : seating.form.blocks) {
            if (passes.stop.due()) throw OutOfTime();
            for (Index node : block.sides[seating.seat].node_of_point) {
                const Index width = seating.form.betting.width(node);
                const Index buckets = wanted(spot) ? seating.buckets.sizes[block.round] : 0;
                for (Index bucket = 0; bucket < buckets; ++bucket)
                    visit(CardSet{seating.places.first_of_node[node] + std::int64_t(bucket) * width,
                                  spot, node, bucket, width});
                ++spot;
            }
        }
    }

    // It holds until the next call.
    template <class Real>
    PlayBuckets<Real> role(const Reals& behaviour) {
        Table<Real>& plan = std::get<Table<Real>>(plans);
        tabulate(seating, behaviour, plan);
        return {seating.form, seating.seat, seating.buckets, plan, false};
    }

    // In a set that the seat never reaches, all of the bucket's hands count alike.
    void consult(const Reals& behaviour, Role<float>& opponent, Role<float>& watcher, Reals& best,
                 Reals& reached) {
        PlayBuckets<float> own = role<float>(behaviour);
        const auto gains = [&](bool by_reach) {
            CreditBuckets<float> crediting(seating.form, seating.seat, seating.buckets,
                                           &std::get<Table<float>>(plans),
                                           &passes.cleared_gains<float>(seating.buckets), by_reach);
            passes.walk<float>().run(seating.seat, {&own, &opponent, &watcher, &crediting},
                                     passes.stop);
            return action_gains(seating, behaviour, passes.summed_gains<float>(), by_reach);
        };
        reached = gains(true);
        best = gains(false);
        for_each([](std::int64_t) { return true; },
                 [&](const CardSet& set) {
                     const std::span played(&reached[set.at], set.width);
                     const std::span reply(&best[set.at], set.width);
                     const bool is_reached = std::ranges::count(played, 0.0) < set.width;
                     const auto [least, most] =
                         std::ranges::minmax_element(is_reached ? played : reply);
                     const auto action = most - (is_reached ? played : reply).begin();
                     const bool prefers = *least < *most;
                     std::ranges::fill(reply, 0);
                     reply[action] = prefers;
                 });
    }

    Passes& passes;
    const Seating& seating;
    const Reals given;
    std::tuple<Table<float>, Table<double>> plans{};
};

}  // namespace efgbnb
