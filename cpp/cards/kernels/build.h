// All kernels, for the instruction set of the unit that includes this.
#pragma once

#include "cards/kernels/buckets.h"
#include "cards/kernels/hands.h"
#include "cards/kernels/last_round.h"
#include "cards/kernels/sampled.h"
#include "cards/kernels/soft_buckets.h"
#include "cards/kernels/terminal_values.h"

namespace efgbnb::kernels {
namespace {

constexpr Build kThisBuild{
    {bucket_reach<float>, accumulate_cfvs<float>, terminal_values<float>, hand_reach<float>,
     respond<float>, respond_in_last_round<float>, kLanes<float>},
    {bucket_reach<double>, accumulate_cfvs<double>, terminal_values<double>, hand_reach<double>,
     respond<double>, respond_in_last_round<double>, kLanes<double>},
    soft_bucket_reach,
    accumulate_soft_cfvs,
    {play_rows, sum_reach, leaf_values, read_corrections, respond_by_row, back_up_values,
     add_regrets, add_products, carry_reach, carry_values},
};

}  // namespace
}  // namespace efgbnb::kernels
