// Conversions among a seat's three forms of play: a behaviour strategy, Tiles of weights by action,
// and a Table of realization plans by exit. The work grows with the buckets, not with the boards.
#pragma once

#include "cards/passes/visitors.h"

namespace efgbnb {

// The game as one seat sees it: its buckets, and the layout of its strategies.
struct PlayerView {
    PlayerView(const CardForm& game, Index which, Buckets known);

    // The bucket's probabilities at the node if they are locked, or else null.
    const double* locked(Index node, Index bucket) const {
        return form.locks[seat].row(node, form.betting.round[node], buckets, bucket);
    }

    // Writes what the bucket plays at the node: its locks, or else the strategy.
    void play(StrategyWeights strategy, Index node, Index bucket, double* probabilities) const {
        const Index width = form.betting.width(node);
        if (const double* fixed = locked(node, bucket))
            StrategyWeights(RealSpan(fixed, width)).write(0, width, probabilities);
        else
            strategy.write(layout.first_of_node[node] + std::int64_t(bucket) * width, width,
                           probabilities);
    }

    const CardForm& form;
    const Index seat;
    Buckets buckets;
    const StrategyLayout layout;
    // By round and slot, kNone in the padding. Empty unless the buckets are `per_hand`.
    std::vector<Indices> bucket_of_slot;
};

// Fills in each bucket's realization plan, starting from 1 in each block, but for those of any
// round that is `left_out`.
template <class Real>
void fill_realization_plan(const PlayerView& view, StrategyWeights strategy, Table<Real>& plan,
                           Index left_out = kNone);

// Backs the `cfvs` at the exits up to a counterfactual value for each action. With `by_reach`, that
// is multiplied by how often the seat's play leads there from the block's line. A locked action
// gets zero.
template <class Real>
Reals action_cfvs(const PlayerView& view, RealSpan behaviour, const Table<Real>& cfvs,
                  bool by_reach);

// These do for a refinement's buckets what PlayHands and Respond do for hands. `refined_response`
// overwrites `cfvs`, and returns the seat's value.
template <class Real>
void refined_plan(const CardForm& form, Index seat, const Refinement& buckets, const Tiles& weights,
                  Averaging average, Table<Real>& plan);
template <class Real>
double refined_response(const CardForm& form, Index seat, const Refinement& buckets,
                        ResponseOptions options, Table<Real>& cfvs);

// The betting nodes from `first` up to `end`.
struct NodeRange {
    Index first = 0, end = std::numeric_limits<Index>::max();
};

// Calls use(item, place, round, slot) for each item of the tiles at these nodes, where `place` is
// its index in a strategy. The padding, whose bucket is kNone, is skipped. `items` is one array of
// Tiles.
template <class Items, class Use>
void for_each_item(const CardForm& form, Index seat, const StrategyLayout& layout,
                   const std::vector<Indices>& bucket_of_slot, Items& items, Use use,
                   NodeRange nodes = {}) {
    constexpr Index kTile = kernels::kTile;
    Indices points;
    for (Index number = 0; number < count(form.blocks); ++number) {
        const Block& block = form.blocks[number];
        const Block::Side& side = block.sides[seat];
        const Indices& buckets = bucket_of_slot[block.round];
        points.clear();
        for (Index p = 0; p < count(side.points); ++p)
            if (nodes.first <= side.node_of_point[p] && side.node_of_point[p] < nodes.end)
                points.push_back(p);
        for (Index first = 0; !points.empty() && first < count(buckets); first += kTile) {
            auto* tile = items[number] + std::int64_t(first) * block.actions(seat);
            const Index* bucket = &buckets[first];
            Index lanes = std::min(kTile, count(buckets) - first);
            while (lanes > 0 && bucket[lanes - 1] == kNone) --lanes;
            for (Index p : points) {
                const kernels::Point point = side.points[p];
                const std::int64_t start = layout.first_of_node[side.node_of_point[p]];
                for (Index a = 0; a < point.width; ++a)
                    for (Index lane = 0; lane < lanes; ++lane)
                        use(tile[(point.first - block.lines + a) * kTile + lane],
                            start + std::int64_t(bucket[lane]) * point.width + a, block.round,
                            first + lane);
            }
        }
    }
}

// Copies the items at these nodes into the layout of a strategy per hand, from the first node's
// place on. Entries for hands outside the seat's range are not written.
template <class Item>
void write_weights(const PlayerView& view, const ByBlock<Item>& items, std::span<Item> weights,
                   NodeRange nodes = {}) {
    const std::int64_t first = view.layout.first_of_node[nodes.first];
    const auto put = [&](Item item, std::int64_t place, Index, Index) {
        weights[place - first] = item;
    };
    for_each_item(view.form, view.seat, view.layout, view.bucket_of_slot, items, put, nodes);
}

// The inverse, in the weights' own precision, which must be half or single. A weight so large that
// a sum could overflow is read as 0.
Tiles read_weights(const PlayerView& view, StrategyWeights weights);

}  // namespace efgbnb
