// A sequence tree laid out for vector instructions.
#pragma once

#include "form/sequence_tree.h"

namespace efgbnb {

// Points of one depth and width, which can be worked on side by side. Each point has a slot, and
// each sequence a place: action k at the layer's point i is at first_place + k * points + i.
struct Layer {
    Index first_slot, points, width, first_place;

    Index place(Index action) const { return first_place + action * points; }
};

// Few enough that a layer's temporaries stay in the fastest cache.
inline constexpr Index kLayerPoints = 128;

// The empty sequence has place 0, and a layer comes after those that lead to it.
struct Layers {
    explicit Layers(const SequenceTree& sequences);

    const SequenceTree& tree;
    std::vector<Layer> layers;
    Indices point_of_slot, parent_of_slot;  // the parent is a place
    Indices place_of_sequence, action_of_place;

    Index places() const { return tree.sequences(); }

    // The realization plan in which each sequence's last action has probability `choice`. Both are
    // by place, and may be the same array. Negligible probabilities become zero.
    void spread(const Reals& choice, Reals& plan) const;

    Reals by_sequence(const Reals& by_place) const;
};

}  // namespace efgbnb
