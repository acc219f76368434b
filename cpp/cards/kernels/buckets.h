// Kernels for a seat that plays by buckets. A vector's lanes are columns, that is, a block's exits.
#pragma once

#include "cards/kernels/lanes.h"

namespace efgbnb::kernels {
namespace {

template <class Real>
void bucket_reach(const BucketReach<Real>& given) {
    const BucketReach<Real> job = given;
    for (int row = 0; row < job.board.rows; ++row) {
        const Real* plan = row_of(job.plan, job.bucket[row]);
        Real* reach = row_of(job.reach, row);
        if (job.line_of_exit) {
            const Real* entry = row_of(job.entry, job.board.parent[row]);
            for (int at = 0; at < job.columns; at += kLanes<Real>)
                store<Real>(reach + at,
                            gather(entry, job.line_of_exit + at) * load<Real>(plan + at));
        } else if (job.entry.data) {
            const Real* entry = row_of(job.entry, job.board.parent[row]);
            for (int at = 0; at < job.columns; at += kLanes<Real>)
                store<Real>(reach + at, load<Real>(entry + at) * load<Real>(plan + at));
        } else {
            for (int at = 0; at < job.columns; at += kLanes<Real>)
                store<Real>(reach + at, load<Real>(plan + at));
        }
    }
}

template <class Real>
void accumulate_cfvs(const AccumulateCfvs<Real>& given) {
    const AccumulateCfvs<Real> job = given;
    for (int row = 0; row < job.board.rows; ++row) {
        const int bucket = job.bucket[row], parent = job.board.parent[row];
        const Real* value = row_of(job.value, row);
        const auto add = [&](Real* sum, const Real* factor) {
            for (int at = 0; at < job.columns; at += kLanes<Real>)
                add_to(sum + at, load<Real>(factor + at) * load<Real>(value + at));
        };
        if (job.sum.data) add(row_of(job.sum, parent), row_of(job.plan, bucket));
        if (job.cfv.data && job.entry.data) {
            add(row_of(job.cfv, bucket), row_of(job.entry, parent));
        } else if (job.cfv.data) {
            Real* cfv = row_of(job.cfv, bucket);
            for (int at = 0; at < job.columns; at += kLanes<Real>)
                add_to(cfv + at, load<Real>(value + at));
        }
    }
}

}  // namespace
}  // namespace efgbnb::kernels
