// Polishing by sequential linear programming: trust-region LPs, in which the products are replaced
// by their tangents.
#pragma once

#include "tree/form/incumbent.h"
#include "tree/relaxation/relaxation.h"

namespace efgbnb {

// Improves `behaviour`, offering every step to the incumbent, and returns the best guarantee
// reached. The first step moves no sequence's probability by more than `radius`. The relaxation
// must hold no cuts, and is left with rows that are not valid for the search.
double polish_by_lp(const Problem& problem, Relaxation& relaxation, Incumbent& incumbent,
                    Reals behaviour, double radius, double effort);

}  // namespace efgbnb
