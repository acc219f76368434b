// A sequence tree laid out for vector instructions.
#pragma once

#include <type_traits>

#include "tree/form/sequence_tree.h"

namespace efgbnb {

// Points of one depth and width, which can be worked on side by side. Each point has a slot, and
// each sequence a place: action k at the layer's point i is at first_place + k * points + i.
struct Layer {
    Index first_slot, points, width, first_place;

    Index place(Index action) const { return first_place + action * points; }
};

// Few enough that a layer's temporaries stay in the fastest cache.
inline constexpr Index kLayerPoints = 128;

// Calls `work` with the layer's number of points. Very deep games have a layer for each point, and
// a constant 1 lets the compiler drop the loops, whose set-up would take most of the time.
template <class Work>
void with_points(const Layer& layer, Work work) {
    layer.points == 1 ? work(std::integral_constant<Index, 1>()) : work(layer.points);
}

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
    void realization_plan(const Reals& choice, Reals& plan) const;

    Reals by_sequence(const Reals& by_place) const;
};

}  // namespace efgbnb
