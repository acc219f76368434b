// Allowances that turn floating-point results into proved bounds.
#pragma once

#include <cmath>

#include "common/types.h"

namespace efgbnb {

// Twice the relative error of one rounding. Counting n roundings as n times this also covers the
// higher-order terms, and the rounding of the allowance itself.
inline constexpr double kRounding = std::numeric_limits<double>::epsilon();

// Covers everything that underflow can lose in a sum of up to 2^31 terms of size 1e12 or less.
inline constexpr double kUnderflow = 1e-280;

// Bounds on a result that went through at most four roundings and no cancellation.
inline double round_down(double value) { return value - 3 * kRounding * std::abs(value); }
inline double round_up(double value) { return value + 3 * kRounding * std::abs(value); }

}  // namespace efgbnb
