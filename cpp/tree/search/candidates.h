// Branching candidates: where an LP's solution plays differently at points that the player cannot
// tell apart.
#pragma once

#include "tree/search/region.h"

namespace efgbnb {

// A variable whose interval, if narrower, would help to cut off the solution.
struct Candidate {
    Variable variable;
    double value;  // in the solution
    // The probability that violates the products and that narrowing would put right, weighted by
    // its cost.
    double error;
};

// In order of variable, each one once. Empty if the solution is a real strategy.
std::vector<Candidate> find_candidates(const Context& context, const Region& region);

}  // namespace efgbnb
