// Estimates of what an abstraction would gain by telling the members of a set apart.
//
// A best response is one of many that tie, and a set would seem to gain by exploiting that one. So
// the behaviour first settles against a soft response, which then mixes as an equilibrium does.
#pragma once

#include "form/sequence_form.h"
#include "passes/passes.h"

namespace efgbnb {

// By action of the original game: how much more it pays than its set's present play, weighted by
// reach. `merged` has the abstract action of each.
Reals split_advantages(const SequenceForm& abstract, const SequenceForm& original,
                       const Indices& merged, const Reals& behaviour, const Stop& stop);

// As split_gains gives them.
Reals estimate_split_gains(Passes& passes, const PlayerView& view, const Reals& behaviour);

}  // namespace efgbnb
