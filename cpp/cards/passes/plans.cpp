#include "cards/passes/plans.h"

namespace efgbnb {
namespace {

// One bucket's plan in one block, by sequence.
class BlockPlan {
  public:
    BlockPlan(const PlayerView& view, const Block& block)
        : side_(block.sides[view.seat]), view_(view), plan_(side_.sequences + 1, 1) {
        plan_.back() = 0;
    }

    std::int64_t place(Index point, Index bucket) const {
        return view_.layout.first_of_node[side_.node_of_point[point]] +
               std::int64_t(bucket) * side_.points[point].width;
    }

    const double* locked(Index point, Index bucket) const {
        return view_.locked(side_.node_of_point[point], bucket);
    }

    const Reals& of(Index bucket, StrategyWeights strategy) {
        for (Index p = 0; p < count(side_.points); ++p) {
            const kernels::Point point = side_.points[p];
            view_.play(strategy, side_.node_of_point[p], bucket, &plan_[point.first]);
            for (Index a = 0; a < point.width; ++a) plan_[point.first + a] *= plan_[point.parent];
        }
        return plan_;
    }

  private:
    const Block::Side& side_;
    const PlayerView& view_;
    Reals plan_;
};

Indices parents_of(const std::vector<Block>& blocks) {
    Indices parent(blocks.size(), kNone);
    for (Index number = 0; number < count(blocks); ++number)
        for (Index child : blocks[number].children) parent[child] = number;
    return parent;
}

template <class Real>
kernels::Matrix<Real> lines_of(const CardForm& form, const Table<Real>& table, Index parent,
                               const Block& block) {
    kernels::Matrix<Real> matrix = table.matrix(form.blocks, parent);
    matrix.data += block.first_line;
    return matrix;
}

}  // namespace

PlayerView::PlayerView(const CardForm& game, Index which, Buckets known)
    : form(game),
      seat(which),
      buckets(form.locks[seat].keyed(*form.deals, seat, std::move(known))),
      layout(form.betting, seat, buckets.sizes) {
    for (Index number = 0; buckets.per_hand && number < count(form.deals->rounds); ++number) {
        const Deals::Round& round = form.deals->rounds[number];
        const Deals::Held& held = round.held[seat];
        Indices& found = bucket_of_slot.emplace_back(held.slots(), kNone);
        for (Index board = 0; board < round.boards(); ++board) {
            const Index first = held.first_slot[board];
            for (Index slot = first; slot < first + held.slots_of_board[board]; ++slot)
                found[slot] =
                    buckets.of_row[number][round.first_row[board] + held.row_of_slot[slot]];
        }
    }
}

template <class Real>
void fill_realization_plan(const PlayerView& view, StrategyWeights strategy, Table<Real>& table,
                           Index left_out) {
    const std::vector<Block>& blocks = view.form.blocks;
    table.clear(blocks, view.buckets, left_out);
    for (Index number = 0; number < count(blocks); ++number) {
        const Block& block = blocks[number];
        if (block.round == left_out) continue;
        BlockPlan plans(view, block);
        Real* entry = table[number];
        for (Index bucket = 0; bucket < view.buckets.sizes[block.round]; ++bucket) {
            const Reals& plan = plans.of(bucket, strategy);
            for (Index sequence : block.sides[view.seat].sequence_of_exit)
                *entry++ = Real(plan[sequence]);
        }
    }
}

template <class Real>
Reals action_cfvs(const PlayerView& view, RealSpan behaviour, const Table<Real>& cfvs,
                  bool by_reach) {
    const std::vector<Block>& blocks = view.form.blocks;
    Reals result(behaviour.size()), cfv;
    for (Index number = 0; number < count(blocks); ++number) {
        const Block& block = blocks[number];
        const Block::Side& side = block.sides[view.seat];
        BlockPlan plans(view, block);
        const Real* entry = cfvs[number];
        for (Index bucket = 0; bucket < view.buckets.sizes[block.round]; ++bucket) {
            const Reals& plan = plans.of(bucket, behaviour);
            cfv.assign(side.sequences + 1, 0);
            for (Index sequence : side.sequence_of_exit) cfv[sequence] += *entry++;
            for (Index p = count(side.points); p-- > 0;) {
                const kernels::Point point = side.points[p];
                if (const double* locked = plans.locked(p, bucket)) {
                    for (Index a = 0; a < point.width; ++a)
                        cfv[point.parent] += locked[a] * cfv[point.first + a];
                    continue;
                }
                const std::int64_t first = plans.place(p, bucket);
                for (Index a = 0; a < point.width; ++a) {
                    cfv[point.parent] += behaviour[first + a] * cfv[point.first + a];
                    result[first + a] = (by_reach ? plan[point.parent] : 1) * cfv[point.first + a];
                }
            }
        }
    }
    return result;
}

template <class Real>
void refined_plan(const CardForm& form, Index seat, const Refinement& buckets, const Tiles& weights,
                  Averaging average, Table<Real>& plan) {
    const FlushDenormals flush(std::is_same_v<Real, float>);
    if (plan.first.empty()) plan.clear(form.blocks, buckets);
    const Indices parents = parents_of(form.blocks);
    Buffer<Real> scratch, ones(kernels::kTile, 1);
    for (Index number = 0; number < count(form.blocks); ++number) {
        const Block& block = form.blocks[number];
        make_room(scratch, block.sides[seat].sequences + kernels::kTile, kernels::kTile);
        kernels_for<Real>().hand_reach(
            {buckets.as_board(block.round, block.deals_cards),
             {},
             block.tree(seat),
             number ? lines_of(form, plan, parents[number], block)
                    : kernels::Matrix<Real>{ones.data(), 0},
             plan.matrix(form.blocks, number),
             weights.at(number),
             0,
             average.tiles ? average.tiles->at(number) : kernels::TileItems(),
             average.kept,
             average.weight,
             0,
             scratch.data(),
             form.locks[seat].on_buckets(number, block.round, buckets)});
    }
}

template <class Real>
double refined_response(const CardForm& form, Index seat, const Refinement& buckets,
                        ResponseOptions options, Table<Real>& cfvs) {
    const FlushDenormals flush(std::is_same_v<Real, float>);
    const Indices parents = parents_of(form.blocks);
    Buffer<Real> scratch, sum;
    for (Index number = count(form.blocks); number-- > 0;) {
        const Block& block = form.blocks[number];
        const Index stride = padded(block.lines),
                    rows = number ? buckets.sizes[form.blocks[parents[number]].round] : 1;
        make_room(scratch, block.sides[seat].sequences + kernels::kTile, kernels::kTile);
        sum.assign(std::size_t(padded(rows)) * stride, 0);
        kernels_for<Real>().respond(
            {buckets.as_board(block.round, block.deals_cards),
             {},
             block.tree(seat),
             options.rule,
             cfvs.matrix(form.blocks, number),
             {sum.data(), stride},
             options.tiles ? options.tiles->at(number) : kernels::TileItems(),
             options.positive_discount,
             options.negative_discount,
             1,
             nullptr,
             0,
             nullptr,
             scratch.data(),
             form.locks[seat].on_buckets(number, block.round, buckets)});
        if (number == 0) break;
        const kernels::Matrix<Real> above = lines_of(form, cfvs, parents[number], block);
        for (Index row = 0; row < rows; ++row)
            for (Index line = 0; line < block.lines; ++line)
                above.data[row * above.stride + line] += sum[std::size_t(row) * stride + line];
    }
    return sum[0];
}

Tiles read_weights(const PlayerView& view, StrategyWeights weights) {
    Tiles tiles = view.form.tiles(view.seat, nullptr, true, weights.is_half());
    weights.visit([&]<class Item>(const Item* given) {
        const auto read = [&](auto& items, auto use) {
            for_each_item(view.form, view.seat, view.layout, view.bucket_of_slot, items, use);
        };
        if constexpr (std::is_same_v<Item, Half>)
            read(tiles.f16, [&](Half& item, std::int64_t at, Index, Index) { item = given[at]; });
        else
            read(tiles.f32, [&](float& item, std::int64_t at, Index, Index) {
                item = given[at] < Item(1e36) ? float(given[at]) : 0;
            });
    });
    return tiles;
}

#define EFGBNB_INSTANTIATE(Real)                                                                   \
    template void fill_realization_plan(const PlayerView&, StrategyWeights, Table<Real>&, Index);  \
    template Reals action_cfvs(const PlayerView&, RealSpan, const Table<Real>&, bool);             \
    template void refined_plan(const CardForm&, Index, const Refinement&, const Tiles&, Averaging, \
                               Table<Real>&);                                                      \
    template double refined_response(const CardForm&, Index, const Refinement&, ResponseOptions,   \
                                     Table<Real>&);
EFGBNB_INSTANTIATE(float)
EFGBNB_INSTANTIATE(double)
#undef EFGBNB_INSTANTIATE

}  // namespace efgbnb
