#include "tree/first_order/layers.h"

#include <algorithm>
#include <numeric>

#include "optim/vectorised.h"

namespace efgbnb {
namespace {

// Keeps products away from subnormal numbers, on which arithmetic is very slow.
constexpr double kLeastProduct = 1e-200;

void propagate_layer(const Layer& layer, auto points, const Index* parent, const double* choice,
                     double* plan) {
    double reach[kLayerPoints];
    for (Index i = 0; i < points; ++i) reach[i] = plan[parent[i]];
    for (Index k = 0; k < layer.width; ++k) {
        const double* from = choice + layer.place(k);
        double* to = plan + layer.place(k);
        for (Index i = 0; i < points; ++i) {
            const double product = reach[i] * from[i];
            to[i] = product < kLeastProduct ? 0 : product;
        }
    }
}

EFGBNB_VECTORISED void propagate_reach(const Layers& tree, const double* choice, double* plan) {
    for (const Layer& layer : tree.layers)
        with_points(layer, [&](auto points) {
            propagate_layer(layer, points, &tree.parent_of_slot[layer.first_slot], choice, plan);
        });
}

}  // namespace

Layers::Layers(const SequenceTree& sequences)
    : tree(sequences),
      point_of_slot(tree.points()),
      place_of_sequence(tree.sequences()),
      action_of_place(tree.sequences(), kNone) {
    std::vector<std::pair<Index, Index>> kind(tree.points());  // depth and width
    for (Index point = 0; point < tree.points(); ++point) {
        const Index before = tree.point_of_sequence[tree.parent_of_point[point]];
        kind[point] = {before == kNone ? 0 : kind[before].first + 1,
                       tree.width(tree.infoset_of_point[point])};
    }
    std::iota(point_of_slot.begin(), point_of_slot.end(), 0);
    std::ranges::stable_sort(point_of_slot, {}, [&](Index point) { return kind[point]; });

    for (Index slot = 0, place = 1; slot < tree.points();) {
        const auto first = kind[point_of_slot[slot]];
        Layer layer{slot, 0, first.second, place};
        while (slot < tree.points() && layer.points < kLayerPoints &&
               kind[point_of_slot[slot]] == first) {
            ++slot;
            ++layer.points;
        }
        for (Index i = 0; i < layer.points; ++i) {
            const Index point = point_of_slot[layer.first_slot + i];
            parent_of_slot.push_back(place_of_sequence[tree.parent_of_point[point]]);
            for (Index k = 0, s = tree.first_sequence[point]; k < layer.width; ++k, ++s) {
                place_of_sequence[s] = layer.place(k) + i;
                action_of_place[layer.place(k) + i] = tree.action_of_sequence[s];
            }
        }
        layers.push_back(layer);
        place = layer.place(layer.width);
    }
}

void Layers::realization_plan(const Reals& choice, Reals& plan) const {
    plan.resize(places());
    plan[0] = 1;
    propagate_reach(*this, choice.data(), plan.data());
}

Reals Layers::by_sequence(const Reals& by_place) const {
    Reals result(places());
    for (Index s = 0; s < places(); ++s) result[s] = by_place[place_of_sequence[s]];
    return result;
}

}  // namespace efgbnb
