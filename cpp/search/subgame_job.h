// The decomposition into subgames, as one more method that takes turns with the search.
#pragma once

#include "lp/solver.h"
#include "search/region.h"

namespace efgbnb {

// Nothing is set up before its first turn, which in most small games never comes.
void add_subgame_job(const Context& context, const LpSolver& solver);

}  // namespace efgbnb
