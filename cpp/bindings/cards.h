// Conversions of strategies, and what else the bindings of card games share.
#pragma once

#include "bindings/bindings.h"
#include "cards/passes/passes.h"

namespace efgbnb {

Ranking ranking_named(const std::string& name);

// One for each round, which may be null. The tuple owns them.
std::vector<const BucketMap*> maps_for(const Dealing& dealing, const py::tuple& given);

inline void require_form(const Passes& passes, const PlayerView& view) {
    if (&passes.form != &view.form) throw py::value_error("the view is for another form");
}

// NumPy's zeros take no memory until they are written.
template <class T>
std::pair<Array<T>, std::span<T>> zeros(std::int64_t size) {
    Array<T> array = py::module_::import("numpy").attr("zeros")(size, py::dtype::of<T>());
    return {array, {array.mutable_data(), std::size_t(size)}};
}

template <class T>
std::span<const T> items_of(const Array<T>& array) {
    return {array.data(), std::size_t(array.size())};
}

template <class Item>
py::dtype dtype_of() {
    if constexpr (std::is_same_v<Item, Half>)
        return py::dtype("float16");
    else
        return py::dtype::of<Item>();
}

// Whether it is an array in half or single precision, which tiles hold exactly.
inline bool is_narrow(const py::handle& given) {
    if (!py::isinstance<py::array>(given)) return false;
    const py::dtype type = given.cast<py::array>().dtype();
    return type.kind() == 'f' && type.itemsize() <= 4;
}

// Checks the weights, and reads them in place if they are floating-point numbers in one run.
struct GivenWeights {
    GivenWeights(const py::handle& given, std::int64_t size) {
        if (!is_narrow(given))
            take<double>(Array<double>::ensure(given), size);
        else if (given.cast<py::array>().itemsize() == 4)
            take<float>(Array<float>::ensure(given), size);
        else
            take<Half>(py::module_::import("numpy").attr("asarray")(given, "float16", "C"), size);
    }

    template <class Item>
    void take(py::array array, std::int64_t size) {
        if (!array || array.ndim() != 1 || array.size() != size)
            throw InputError("weights must have " + std::to_string(size) + " entries");
        if (std::uintptr_t(array.data()) % alignof(Item)) array = array.attr("copy")();
        const std::span items(static_cast<const Item*>(array.data()), size);
        if (!without_gil([&] { return are_weights(items); }))
            throw InputError("weights has an entry that is negative or not finite");
        owner = array;
        weights.emplace(items);
    }

    py::object owner;
    std::optional<StrategyWeights> weights;
};

inline std::int64_t size_of_piece(const StrategyLayout& layout, NodeRange nodes) {
    const auto& first_place = layout.first_of_node;
    if (nodes.first < 0 || nodes.first > nodes.end || nodes.end >= count(first_place))
        throw py::value_error("no such nodes");
    return first_place[nodes.end] - first_place[nodes.first];
}

// A new array for the part of a table at these nodes, which `fill` writes without the GIL.
template <class Fill>
Array<float> make_piece(const StrategyLayout& layout, NodeRange nodes, Fill fill) {
    const auto piece = zeros<float>(size_of_piece(layout, nodes));
    without_gil([&] { fill(piece.second); });
    return piece.first;
}

// The part at these nodes of a strategy per hand, in the tiles' own precision.
inline py::array weights_per_hand(const PlayerView& view, const Tiles& tiles, NodeRange nodes) {
    const std::size_t size = size_of_piece(view.layout, nodes);
    return tiles.visit([&]<class Item>(const ByBlock<Item>& items) {
        py::array array = py::module_::import("numpy").attr("zeros")(size, dtype_of<Item>());
        const std::span weights(static_cast<Item*>(array.mutable_data()), size);
        without_gil([&] { write_weights(view, items, weights, nodes); });
        return array;
    });
}

inline py::array weights_per_hand(const PlayerView& view, const Tiles& tiles) {
    return weights_per_hand(view, tiles, {0, view.form.betting.nodes()});
}

inline Reals to_probabilities(const py::handle& source, Index size, const char* name) {
    Reals values = to_reals(source, size, name);
    if (!std::ranges::all_of(values, [](double value) { return 0 <= value && value <= 2; }))
        throw InputError(name + std::string(" has an entry that is no probability"));
    return values;
}

inline GivenWeights weights_at(const Passes& passes, const PlayerView& view,
                               const py::handle& given) {
    require_form(passes, view);
    return {given, view.layout.size()};
}

inline Reals behaviour_at(const Passes& passes, const PlayerView& view, const py::handle& given) {
    require_form(passes, view);
    const ActionSets sets = view.layout.sets(view.form.betting);
    Reals behaviour = to_reals(given, sets.actions(), "behaviour");
    sets.normalise(behaviour, sets.uniform_behaviour());
    return behaviour;
}

}  // namespace efgbnb
