#include "passes/plans.h"

namespace efgbnb {
namespace {

// One bucket's plan in one block, by sequence.
class BlockPlan {
  public:
    BlockPlan(const Seating& seating, const Block& block)
        : side_(block.sides[seating.seat]), seating_(seating), plan_(side_.sequences + 1, 1) {
        plan_.back() = 0;
    }

    std::int64_t place(Index point, Index bucket) const {
        return seating_.places.first_of_node[side_.node_of_point[point]] +
               std::int64_t(bucket) * side_.points[point].width;
    }

    const double* locked(Index point, Index bucket) const {
        return seating_.locked(side_.node_of_point[point], bucket);
    }

    const Reals& of(Index bucket, RealSpan behaviour) {
        for (Index p = 0; p < count(side_.points); ++p) {
            const kernels::Point point = side_.points[p];
            const double* probability = locked(p, bucket);
            if (!probability) probability = &behaviour[place(p, bucket)];
            double total = 0;
            for (Index a = 0; a < point.width; ++a) total += probability[a];
            const double unit = plan_[point.parent] / total;
            for (Index a = 0; a < point.width; ++a) plan_[point.first + a] = unit * probability[a];
        }
        return plan_;
    }

  private:
    const Block::Side& side_;
    const Seating& seating_;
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

std::vector<const Indices*> hands_of_rows(const CardForm& form) {
    std::vector<const Indices*> hands;
    for (const Deals::Round& round : form.deals->rounds) hands.push_back(&round.hand_of_row);
    return hands;
}

}  // namespace

template <class Real>
void tabulate(const Seating& seating, RealSpan behaviour, Table<Real>& table) {
    const std::vector<Block>& blocks = seating.form.blocks;
    table.clear(blocks, seating.buckets);
    for (Index number = 0; number < count(blocks); ++number) {
        const Block& block = blocks[number];
        BlockPlan plans(seating, block);
        Real* entry = table[number];
        for (Index bucket = 0; bucket < seating.buckets.sizes[block.round]; ++bucket) {
            const Reals& plan = plans.of(bucket, behaviour);
            for (Index sequence : block.sides[seating.seat].sequence_of_exit)
                *entry++ = Real(plan[sequence]);
        }
    }
}

template <class Real>
Reals action_gains(const Seating& seating, RealSpan behaviour, const Table<Real>& gains,
                   bool by_reach) {
    const std::vector<Block>& blocks = seating.form.blocks;
    Reals result(behaviour.size()), gain;
    for (Index number = 0; number < count(blocks); ++number) {
        const Block& block = blocks[number];
        const Block::Side& side = block.sides[seating.seat];
        BlockPlan plans(seating, block);
        const Real* entry = gains[number];
        for (Index bucket = 0; bucket < seating.buckets.sizes[block.round]; ++bucket) {
            const Reals& plan = plans.of(bucket, behaviour);
            gain.assign(side.sequences + 1, 0);
            for (Index sequence : side.sequence_of_exit) gain[sequence] += *entry++;
            for (Index p = count(side.points); p-- > 0;) {
                const kernels::Point point = side.points[p];
                if (const double* locked = plans.locked(p, bucket)) {
                    for (Index a = 0; a < point.width; ++a)
                        gain[point.parent] += locked[a] * gain[point.first + a];
                    continue;
                }
                const std::int64_t first = plans.place(p, bucket);
                for (Index a = 0; a < point.width; ++a) {
                    gain[point.parent] += behaviour[first + a] * gain[point.first + a];
                    result[first + a] = (by_reach ? plan[point.parent] : 1) * gain[point.first + a];
                }
            }
        }
    }
    return result;
}

template <class Real>
void spread(const CardForm& form, Index seat, const Refinement& buckets, const Tiles& weights,
            Tiles* average, float share, Table<Real>& plan) {
    const Flushing flushing(std::is_same_v<Real, float>);
    if (plan.first.empty()) plan.clear(form.blocks, buckets);
    const Indices parents = parents_of(form.blocks);
    Buffer<Real> scratch, certain(kernels::kTile, 1);
    for (Index number = 0; number < count(form.blocks); ++number) {
        const Block& block = form.blocks[number];
        make_room(scratch, block.sides[seat].sequences + kernels::kTile, kernels::kTile);
        kernels_for<Real>().spread({buckets.as_board(block.round, block.deals), block.tree(seat),
                                    number ? lines_of(form, plan, parents[number], block)
                                           : kernels::Matrix<Real>{certain.data(), 0},
                                    plan.matrix(form.blocks, number), weights[number],
                                    average ? (*average)[number] : nullptr, share, scratch.data(),
                                    form.locks[seat].on_buckets(number, block.round, buckets)});
    }
}

template <class Real>
double choose(const CardForm& form, Index seat, const Refinement& buckets, Choosing how,
              Table<Real>& gains) {
    const Flushing flushing(std::is_same_v<Real, float>);
    const Indices parents = parents_of(form.blocks);
    Buffer<Real> scratch, sum;
    for (Index number = count(form.blocks); number-- > 0;) {
        const Block& block = form.blocks[number];
        const Index stride = padded(block.lines),
                    rows = number ? buckets.sizes[form.blocks[parents[number]].round] : 1;
        make_room(scratch, block.sides[seat].sequences + kernels::kTile, kernels::kTile);
        sum.assign(std::size_t(padded(rows)) * stride, 0);
        kernels_for<Real>().respond({buckets.as_board(block.round, block.deals),
                                     block.tree(seat),
                                     how.rule,
                                     gains.matrix(form.blocks, number),
                                     {sum.data(), stride},
                                     how.tiles ? (*how.tiles)[number] : nullptr,
                                     how.kept_of_positive,
                                     how.kept_of_negative,
                                     nullptr,
                                     0,
                                     nullptr,
                                     scratch.data(),
                                     form.locks[seat].on_buckets(number, block.round, buckets)});
        if (number == 0) break;
        const kernels::Matrix<Real> above = lines_of(form, gains, parents[number], block);
        for (Index row = 0; row < rows; ++row)
            for (Index line = 0; line < block.lines; ++line)
                above.data[row * above.stride + line] += sum[std::size_t(row) * stride + line];
    }
    return sum[0];
}

void write_weights(const Seating& seating, const Tiles& tiles, std::span<float> weights,
                   NodeRange nodes) {
    const std::int64_t first = seating.places.first_of_node[nodes.first];
    const auto put = [&](float weight, std::int64_t place, Index, Index) {
        weights[place - first] = weight > 0 ? weight : 0;
    };
    for_each_item(seating.form, seating.seat, seating.places, hands_of_rows(seating.form), tiles,
                  put, nodes);
}

Tiles read_weights(const Seating& seating, std::span<const float> weights) {
    Tiles tiles = seating.form.tiles(seating.seat);
    for_each_item(seating.form, seating.seat, seating.places, hands_of_rows(seating.form), tiles,
                  [&](float& item, std::int64_t place, Index, Index) {
                      item = weights[place] > 0 && weights[place] < 1e36f ? weights[place] : 0;
                  });
    return tiles;
}

#define EFGBNB_INSTANTIATE(Real)                                                                 \
    template void tabulate(const Seating&, RealSpan, Table<Real>&);                              \
    template Reals action_gains(const Seating&, RealSpan, const Table<Real>&, bool);             \
    template void spread(const CardForm&, Index, const Refinement&, const Tiles&, Tiles*, float, \
                         Table<Real>&);                                                          \
    template double choose(const CardForm&, Index, const Refinement&, Choosing, Table<Real>&);
EFGBNB_INSTANTIATE(float)
EFGBNB_INSTANTIATE(double)
#undef EFGBNB_INSTANTIATE

}  // namespace efgbnb
