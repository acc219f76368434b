// Postprocessing of a strategy in a tree: it improves off-path play, drops dominated actions and
// thresholds tiny probabilities, while the guarantee holds.
#pragma once

#include <optional>

#include "tree/form/sequence_form.h"

namespace efgbnb {

struct PostprocessedTree {
    Reals behaviour;
    double lower_bound;  // proved by a best response to it
};

// `behaviour` guarantees `lower_bound`. Nothing if it needs no change, or if no changed one is
// proved to guarantee `least` before the stop. `nodes` is how many the solve took.
std::optional<PostprocessedTree> postprocess_tree(const SequenceForm& form, const Reals& behaviour,
                                                  double lower_bound, double least, double nodes,
                                                  const Stop& stop);

}  // namespace efgbnb
