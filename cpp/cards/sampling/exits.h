// The lines that can follow those being played, and the choice of a sample of them.
#pragma once

#include "cards/sampling/baselines.h"

namespace efgbnb {

struct Exit {
    Index line;
    Index group, lane, number;  // of the line before, and among that line's exits
    float weight_before;        // the inverse of the probability that the line before is sampled
    float reach[2] = {};        // by seat, the mean over the holes
    Baselines::Vector baseline[2] = {};  // by seat, as it was before any board that follows
    float importance = 0, probability = 0;
};

// Systematic sampling of about `wanted` exits. Each is taken with a probability in proportion to
// its importance, or for certain if that would be above 1. `random` is uniform between 0 and 1.
inline void sample_exits(std::span<Exit> exits, Index wanted, double random,
                         std::vector<const Exit*>& chosen) {
    double scale = 0;
    for (Index before = kNone;;) {
        Index certain = 0;
        double rest = 0;
        for (const Exit& exit : exits) {
            const bool is_certain = exit.importance * scale >= 1;
            certain += is_certain;
            rest += is_certain ? 0 : exit.importance;
        }
        if (rest == 0 || certain == std::exchange(before, certain)) break;
        scale = std::max(scale, (wanted - certain) / rest);
    }
    chosen.clear();
    double left = 1 - random;
    for (Exit& exit : exits) {
        const double probability = std::min(exit.importance * scale, 1.0);
        exit.probability = float(probability);
        left -= probability;
        if (!(left <= 0)) continue;
        left += 1;
        chosen.push_back(&exit);
    }
}

}  // namespace efgbnb
