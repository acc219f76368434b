// A number in IEEE half precision, for tables whose size matters more than their digits.
#pragma once

#include <algorithm>

#include "cards/kernels/half.h"

namespace efgbnb {

// Its arithmetic is a float's. A value that is too large becomes the largest.
struct Half {
    Half() = default;
    Half(float value)
        : bits(kernels::to_half(std::clamp(value, -kernels::kLargestHalf, kernels::kLargestHalf))) {
    }

    operator float() const { return kernels::from_half(bits); }
    Half& operator+=(float more) { return *this = *this + more; }

    std::uint16_t bits;
};

}  // namespace efgbnb
