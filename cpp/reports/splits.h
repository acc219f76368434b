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
Reals advantages_apart(const SequenceForm& abstract, const SequenceForm& original,
                       const Indices& merged, const Reals& behaviour, const Stop& stop);

// As gains_apart gives them.
Reals settled_gains_apart(Passes& passes, const Seating& seating, const Reals& behaviour);

}  // namespace efgbnb
