// A seat whose hands draw their buckets at random. Lanes are columns.
#pragma once

#include "kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

// The slots of one row that are drawn often enough to matter, with their shares made to sum to 1.
struct Drawn {
    EFGBNB_INLINE Drawn(const Draws& draws, int row) {
        constexpr float kLeastShare = 2e-3f;
        float total = 0;
        for (int at = row * kTile; at < row * kTile + draws.slots; ++at) {
            bucket[size] = draws.bucket[at], share[size] = draws.share[at];
            total += draws.share[at] > kLeastShare ? draws.share[at] : 0;
            size += draws.share[at] > kLeastShare;
        }
        unit = 1 / (total + 1e-30f);
    }

    EFGBNB_INLINE Lanes<float> mix(const Matrix<float>& plan, int column) const {
        Lanes<float> sum{};
        for (int i = 0; i < size; ++i)
            sum += share[i] * load<float>(row_of(plan, bucket[i]) + column);
        return unit * sum;
    }

    int size = 0, bucket[kTile];
    float share[kTile], unit;
};

void look_up_drawn(const LookUp<float>& given, const Draws& draws) {
    const LookUp<float> job = given;
    for (int row = 0; row < job.board.rows; ++row) {
        const Drawn drawn(draws, row);
        const float* entry = row_of(job.entry, job.board.parent[row]);
        for (int at = 0; at < job.columns; at += kLanes<float>)
            store<float>(row_of(job.reach, row) + at,
                         load<float>(entry + at) * drawn.mix(job.plan, at));
    }
}

// It leaves each value multiplied by its entry.
void credit_drawn(const Credit<float>& given, const Draws& draws) {
    const Credit<float> job = given;
    constexpr int kStep = kLanes<float>;
    alignas(64) float by_lane[kTile][kTile] = {};  // by slot
    for (int row = 0; row < job.board.rows; ++row) {
        const Drawn drawn(draws, row);
        const int parent = job.board.parent[row];
        float* value = row_of(job.value, row);
        for (int at = 0; at < job.columns; at += kStep) {
            const Lanes<float> plain = load<float>(value + at);
            const Lanes<float> reached = plain * load<float>(row_of(job.entry, parent) + at);
            add_to(row_of(job.sum, parent) + at, plain * drawn.mix(job.plan, at));
            store<float>(value + at, reached);
            for (int i = 0; i < drawn.size; ++i)
                add_to(row_of(job.gain, drawn.bucket[i]) + at,
                       drawn.unit * drawn.share[i] * reached);
        }
        for (int slot = 0; slot < draws.slots; ++slot) {
            const float* plan = row_of(job.plan, draws.bucket[row * kTile + slot]);
            for (int lane = 0; lane < kTile; lane += kStep) {
                Lanes<float> sum{};
                for (int at = lane; at < job.columns; at += kTile)
                    sum += load<float>(plan + at) * load<float>(value + at);
                store<float>(by_lane[slot] + lane, sum);
            }
        }
        for (int slot = 0; slot < draws.slots; slot += kStep) {
            Lanes<float> sum = load<float>(draws.score + row * kTile + slot);
            for (int lane = 0; lane < kTile; lane += kStep)
                turn<float>([&](int i) { return by_lane[slot + i] + lane; },
                            [&](int, Lanes<float> lanes) { sum += lanes; });
            store<float>(draws.score + row * kTile + slot, sum);
        }
    }
}

}  // namespace
}  // namespace efgbnb::kernels
