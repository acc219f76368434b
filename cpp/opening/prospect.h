// What a method that proves upper bounds can still be expected to gain.
#pragma once

#include <algorithm>

#include "form/bounds.h"

namespace efgbnb {

// For a method whose own bound is at `ceiling`, and whose limit may be anywhere down to `floor`:
// the chance that this limit is below the best upper bound, times the share of the gap that lies
// above `floor`. It is in [0, 1], and twice the share of the gap that the method removes on
// average.
inline double share_within_reach(const Bounds& bounds, double floor, double ceiling) {
    const double lower = bounds.lower(), upper = bounds.upper();
    floor = std::max(floor, lower);
    const double room = upper - floor, spread = std::max(ceiling, upper) - floor;
    return room > 0 ? room / spread * room / (upper - lower) : 0;
}

}  // namespace efgbnb
