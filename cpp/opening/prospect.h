// What a method that proves upper bounds can still be expected to gain.
#pragma once

#include <algorithm>

#include "form/bounds.h"

namespace efgbnb {

// For a method whose own bound is at `upper_bound`, and whose limit may be anywhere down to
// `lower_bound`: the chance that this limit is below the best upper bound, times the share of the
// gap that lies above `lower_bound`. It is in [0, 1], and twice the share of the gap that the
// method removes on average.
inline double reachable_gap_fraction(const Bounds& bounds, double lower_bound, double upper_bound) {
    const double lower = bounds.lower(), upper = bounds.upper();
    lower_bound = std::max(lower_bound, lower);
    const double room = upper - lower_bound, spread = std::max(upper_bound, upper) - lower_bound;
    return room > 0 ? room / spread * room / (upper - lower) : 0;
}

}  // namespace efgbnb
