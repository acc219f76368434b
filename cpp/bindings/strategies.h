// Takes in the strategies that finishing and reports are given.
#pragma once

#include "bindings/passes.h"

namespace efgbnb {

inline Reals to_probabilities(const py::handle& source, Index size, const char* name) {
    Reals values = to_reals(source, size, name);
    if (!std::ranges::all_of(values, [](double value) { return 0 <= value && value <= 2; }))
        throw InputError(name + std::string(" has an entry that is no probability"));
    return values;
}

inline Reals behaviour_at(const Passes& passes, const PlayerView& view, const py::handle& given) {
    require_form(passes, view);
    const ActionSets sets = view.layout.sets(view.form.betting);
    Reals behaviour = to_reals(given, sets.actions(), "behaviour");
    sets.normalise(behaviour, sets.uniform_behaviour());
    return behaviour;
}

}  // namespace efgbnb
