// Where a relaxed solution remembers what the player must forget.
#pragma once

#include "tree/search/region.h"

namespace efgbnb {

// A variable whose interval, if narrower, would help to cut off the solution.
struct Candidate {
    Variable variable;
    double value;  // in the solution
    double error;  // the probability misplaced, which narrowing it would put right, weighted by its
                   // cost
};

// In order of variable, each one once. Empty if the solution is a real strategy.
std::vector<Candidate> find_candidates(const Context& context, const Region& region);

}  // namespace efgbnb
