// A seat whose hands draw their buckets at random. Lanes are columns.
#pragma once

#include "kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

// One row's draws. The rarest count as never, or even hard buckets would play a little blurred.
struct Drawn {
    EFGBNB_INLINE Drawn(const Draws& draws, int row, const Matrix<float>& plans) {
        constexpr float kLeastShare = 2e-3f;
        float total = 1e-30f;
        EFGBNB_UNROLLED
        for (int slot = 0; slot < kDrawSlots; ++slot) {
            const float given = draws.share[row * kDrawSlots + slot];
            plan[slot] = row_of(plans, draws.bucket[row * kDrawSlots + slot]);
            share[slot] = given * float(given > kLeastShare);
            total += share[slot];
        }
        const float unit = 1 / total;
        EFGBNB_UNROLLED
        for (float& part : share) part *= unit;
    }

    EFGBNB_INLINE Lanes<float> mix(int column) const {
        Lanes<float> sum = share[0] * load<float>(plan[0] + column);
        EFGBNB_UNROLLED
        for (int slot = 1; slot < kDrawSlots; ++slot)
            sum += share[slot] * load<float>(plan[slot] + column);
        return sum;
    }

    const float* plan[kDrawSlots];
    float share[kDrawSlots];
};

void look_up_drawn(const LookUp<float>& given, const Draws& all_draws) {
    const LookUp<float> job = given;
    const Draws draws = all_draws;
    for (int row = 0; row < job.board.rows; ++row) {
        const Drawn drawn(draws, row, job.plan);
        const float* entry = row_of(job.entry, job.board.parent[row]);
        for (int at = 0; at < job.columns; at += kLanes<float>)
            store<float>(row_of(job.reach, row) + at, load<float>(entry + at) * drawn.mix(at));
    }
}

// In one order, whatever the width of the vectors that made them.
EFGBNB_INLINE float sum_of_tile(const float* items) {
    float part[4];
    for (int i = 0; i < 4; ++i)
        part[i] = (items[i] + items[i + 4]) + (items[i + 8] + items[i + 12]);
    return (part[0] + part[2]) + (part[1] + part[3]);
}

void credit_drawn(const Credit<float>& given, const Draws& all_draws) {
    const Credit<float> job = given;
    const Draws draws = all_draws;
    alignas(64) float by_lane[kDrawSlots][kTile];
    for (int row = 0; row < job.board.rows; ++row) {
        const Drawn drawn(draws, row, job.plan);
        const float *value = row_of(job.value, row),
                    *entry = row_of(job.entry, job.board.parent[row]);
        float* sum = row_of(job.sum, job.board.parent[row]);
        for (int lane = 0; lane < kTile; lane += kLanes<float>) {
            Lanes<float> score[kDrawSlots] = {};
            for (int at = lane; at < job.columns; at += kTile) {
                const Lanes<float> plain = load<float>(value + at),
                                   reached = plain * load<float>(entry + at);
                add_to(sum + at, plain * drawn.mix(at));
                EFGBNB_UNROLLED
                for (int slot = 0; slot < kDrawSlots; ++slot) {
                    score[slot] += load<float>(drawn.plan[slot] + at) * reached;
                    add_to(job.gain.data + (drawn.plan[slot] - job.plan.data) + at,
                           drawn.share[slot] * reached);
                }
            }
            EFGBNB_UNROLLED
            for (int slot = 0; slot < kDrawSlots; ++slot)
                store<float>(by_lane[slot] + lane, score[slot]);
        }
        for (int slot = 0; slot < kDrawSlots; ++slot)
            draws.score[row * kDrawSlots + slot] += sum_of_tile(by_lane[slot]);
    }
}

}  // namespace
}  // namespace efgbnb::kernels
