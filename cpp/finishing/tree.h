// The last step in the solve of a tree: sensible play where the guarantee does not ask for it.
#pragma once

#include <optional>

#include "form/sequence_form.h"

namespace efgbnb {

struct Finished {
    Reals behaviour;
    double floor;  // proved by a best response to it
};

// `behaviour` guarantees `floor`. Nothing if it needs no change, or if no changed one is proved to
// guarantee `least` before the stop. `nodes` is how many the solve took.
std::optional<Finished> finish_tree(const SequenceForm& form, const Reals& behaviour, double floor,
                                    double least, double nodes, const Stop& stop);

}  // namespace efgbnb
