// All kernels, for the instruction set of the unit that includes this.
#pragma once

#include "kernels/buckets.h"
#include "kernels/draws.h"
#include "kernels/hands.h"
#include "kernels/settle.h"

namespace efgbnb::kernels {
namespace {

constexpr Build kThisBuild{
    {look_up<float>, credit<float>, settle<float>, spread<float>, respond<float>},
    {look_up<double>, credit<double>, settle<double>, spread<double>, respond<double>},
    look_up_drawn,
    credit_drawn,
};

}  // namespace
}  // namespace efgbnb::kernels
