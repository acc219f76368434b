// The two ways to hold a card strategy, behind one interface for finishing it.
#pragma once

#include "finishing/trembling.h"

namespace efgbnb {

struct CardSet {
    std::int64_t at;        // of its first weight
    std::int64_t decision;  // in OpponentReach::reach
    Index node, bucket, width;
};

// In each store a set's weights lie kStride apart, and `for_each` visits the sets.
//
// `find_best_replies` fills `best` with a weight of 1 on each set's best reply to the opponent, or
// with none if it has no preference; and `reached` with something other than 0 in each set that the
// seat's own play leads to. `observer` follows the opponent in a pass.

// Hand by hand in single precision, laid out for the kernels.
struct HandStrategy {
    using Weight = float;
    using Weights = Tiles;
    static constexpr Index kStride = kernels::kTile;
    static constexpr bool kByBoard = true;

    static float* items(Tiles& tiles) { return tiles.items.data(); }

    Tiles load() const { return read_weights(view, given); }

    // `wanted(spot)` may rule out a decision on a board.
    template <class Wanted, class Visit>
    void for_each(Wanted wanted, Visit visit) const {
        std::int64_t at = 0, decision = 0;
        for (const Block& block : view.form.blocks) {
            const Deals::Round& round = view.form.deals->rounds[block.round];
            const Block::Side& side = block.sides[view.seat];
            for (Index board = 0; board < round.boards(); ++board, decision += count(side.points)) {
                if (passes.stop.due()) throw OutOfTime();
                const Index* hand = round.hand_of_row.data() + round.first_row[board];
                for (Index left = round.rows_of_board[board]; left > 0; left -= kStride) {
                    for (Index p = 0; p < count(side.points); ++p) {
                        if (!wanted(decision + p)) continue;
                        const kernels::Point point = side.points[p];
                        for (Index lane = 0; lane < std::min(left, kStride); ++lane)
                            visit(CardSet{at + (point.first - block.lines) * kStride + lane,
                                          decision + p, side.node_of_point[p], hand[lane],
                                          point.width});
                    }
                    at += block.actions(view.seat) * kStride;
                    hand += kStride;
                }
            }
        }
    }

    template <class Real>
    PlayHands<Real> visitor(const Tiles& weights) const {
        return {view.seat, weights};
    }

    void find_best_replies(const Tiles& weights, Visitor<float>& opponent, Visitor<float>& observer,
                           Tiles& best, Tiles& reached) const {
        best = view.form.tiles(view.seat);
        reached = view.form.tiles(view.seat);
        PlayHands<float> own(view.seat, weights, &reached, 1);
        Respond<float> replying(view.form, view.seat, {.tiles = &best});
        passes.traversal<float>().run(view.seat, {&own, &opponent, &observer, &replying},
                                      passes.stop);
    }

    Passes& passes;
    const PlayerView& view;
    const std::span<const float> given;
};

// As a behaviour in double precision.
struct BucketStrategy {
    using Weight = double;
    using Weights = Reals;
    static constexpr Index kStride = 1;
    static constexpr bool kByBoard = false;

    static double* items(Reals& behaviour) { return behaviour.data(); }

    Reals load() const { return given; }

    template <class Wanted, class Visit>
    void for_each(Wanted wanted, Visit visit) const {
        std::int64_t decision = 0;
        for (const Block& block : view.form.blocks) {
            if (passes.stop.due()) throw OutOfTime();
            for (Index node : block.sides[view.seat].node_of_point) {
                const Index width = view.form.betting.width(node);
                const Index buckets = wanted(decision) ? view.buckets.sizes[block.round] : 0;
                for (Index bucket = 0; bucket < buckets; ++bucket)
                    visit(CardSet{view.layout.first_of_node[node] + std::int64_t(bucket) * width,
                                  decision, node, bucket, width});
                ++decision;
            }
        }
    }

    // It holds until the next call.
    template <class Real>
    PlayBuckets<Real> visitor(const Reals& behaviour) {
        Table<Real>& plan = std::get<Table<Real>>(plans);
        tabulate(view, behaviour, plan);
        return {view.form, view.seat, view.buckets, plan, false};
    }

    // In a set that the seat never reaches, all of the bucket's hands count alike.
    void find_best_replies(const Reals& behaviour, Visitor<float>& opponent,
                           Visitor<float>& observer, Reals& best, Reals& reached) {
        PlayBuckets<float> own = visitor<float>(behaviour);
        const auto cfvs = [&](bool by_reach) {
            AccumulateBucketCfvs<float> accumulating(
                view.form, view.seat, view.buckets, &std::get<Table<float>>(plans),
                &passes.cleared_cfvs<float>(view.buckets), by_reach);
            passes.traversal<float>().run(view.seat, {&own, &opponent, &observer, &accumulating},
                                          passes.stop);
            return action_cfvs(view, behaviour, passes.summed_cfvs<float>(), by_reach);
        };
        reached = cfvs(true);
        best = cfvs(false);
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
    const PlayerView& view;
    const Reals given;
    std::tuple<Table<float>, Table<double>> plans{};
};

}  // namespace efgbnb
