// Kernels for a seat with soft buckets, whose hands play a mixture of several buckets' plans. A
// vector's lanes are columns.
#pragma once

#include "cards/kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

// One row's buckets and their weights. Learning never lets a weight reach zero, so the smallest
// count as zero here. Otherwise no hand could play just one bucket's plan.
struct RowAssignment {
    EFGBNB_INLINE RowAssignment(const Assignments& assignments, int row,
                                const Matrix<float>& plans) {
        constexpr float kLeastAssignment = 2e-3f;
        float total = 1e-30f;
        EFGBNB_UNROLLED
        for (int slot = 0; slot < kAssignmentSlots; ++slot) {
            const float given = assignments.weight[row * kAssignmentSlots + slot];
            plan[slot] = row_of(plans, assignments.bucket[row * kAssignmentSlots + slot]);
            weight[slot] = given * float(given > kLeastAssignment);
            total += weight[slot];
        }
        const float unit = 1 / total;
        EFGBNB_UNROLLED
        for (float& part : weight) part *= unit;
    }

    EFGBNB_INLINE Lanes<float> mix(int column) const {
        Lanes<float> sum = weight[0] * load<float>(plan[0] + column);
        EFGBNB_UNROLLED
        for (int slot = 1; slot < kAssignmentSlots; ++slot)
            sum += weight[slot] * load<float>(plan[slot] + column);
        return sum;
    }

    const float* plan[kAssignmentSlots];
    float weight[kAssignmentSlots];
};

void soft_bucket_reach(const BucketReach<float>& given, const Assignments& all_assignments) {
    const BucketReach<float> job = given;
    const Assignments assignments = all_assignments;
    for (int row = 0; row < job.board.rows; ++row) {
        const RowAssignment assignment(assignments, row, job.plan);
        const float* entry = row_of(job.entry, job.board.parent[row]);
        for (int at = 0; at < job.columns; at += kLanes<float>)
            store<float>(row_of(job.reach, row) + at, load<float>(entry + at) * assignment.mix(at));
    }
}

// Adds in a fixed order, so that the result does not depend on the width of the vectors.
EFGBNB_INLINE float sum_of_tile(const float* items) {
    float part[4];
    for (int i = 0; i < 4; ++i)
        part[i] = (items[i] + items[i + 4]) + (items[i + 8] + items[i + 12]);
    return (part[0] + part[2]) + (part[1] + part[3]);
}

void accumulate_soft_cfvs(const AccumulateCfvs<float>& given, const Assignments& all_assignments) {
    const AccumulateCfvs<float> job = given;
    const Assignments assignments = all_assignments;
    alignas(64) float by_lane[kAssignmentSlots][kTile];
    for (int row = 0; row < job.board.rows; ++row) {
        const RowAssignment assignment(assignments, row, job.plan);
        const float *value = row_of(job.value, row),
                    *entry = row_of(job.entry, job.board.parent[row]);
        float* sum = row_of(job.sum, job.board.parent[row]);
        for (int lane = 0; lane < kTile; lane += kLanes<float>) {
            Lanes<float> score[kAssignmentSlots] = {};
            for (int at = lane; at < job.columns; at += kTile) {
                const Lanes<float> plain = load<float>(value + at),
                                   reached = plain * load<float>(entry + at);
                add_to(sum + at, plain * assignment.mix(at));
                EFGBNB_UNROLLED
                for (int slot = 0; slot < kAssignmentSlots; ++slot) {
                    score[slot] += load<float>(assignment.plan[slot] + at) * reached;
                    add_to(job.cfv.data + (assignment.plan[slot] - job.plan.data) + at,
                           assignment.weight[slot] * reached);
                }
            }
            EFGBNB_UNROLLED
            for (int slot = 0; slot < kAssignmentSlots; ++slot)
                store<float>(by_lane[slot] + lane, score[slot]);
        }
        for (int slot = 0; slot < kAssignmentSlots; ++slot)
            assignments.score[row * kAssignmentSlots + slot] += sum_of_tile(by_lane[slot]);
    }
}

}  // namespace
}  // namespace efgbnb::kernels
