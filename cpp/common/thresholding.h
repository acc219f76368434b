// Thresholding: probabilities that are too small to play become zero.
#pragma once

#include "common/types.h"

namespace efgbnb {

inline constexpr double kProbabilityThreshold = 1e-6;

// Zeroes those of one set's weights that are below the threshold, relative to their sum. The
// weights lie `stride` apart. Returns whether there were any.
template <class Weight>
bool apply_threshold(Weight* weight, Index width, Index stride = 1) {
    double total = 0;
    for (Index a = 0; a < width; ++a) total += weight[a * stride];
    bool found = false;
    for (Index a = 0; a < width; ++a) {
        const bool small = weight[a * stride] < kProbabilityThreshold * total;
        found |= small && weight[a * stride] > 0;
        if (small) weight[a * stride] = 0;
    }
    return found;
}

}  // namespace efgbnb
