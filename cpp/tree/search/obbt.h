// Optimisation-based bound tightening (OBBT): narrows a region to the strategies that could still
// beat the cutoff.
#pragma once

#include "tree/search/candidates.h"

namespace efgbnb {

// Minimises and maximises the candidates with the most error, with the value held at the cutoff.
// Tells the frontier that what it removes may guarantee up to that. The box may end up empty.
//
// For the root only: the workers that help must have no other region to go to in between.
//
// Returns the fraction of the candidates' intervals that is left, weighted by error.
double run_obbt(const Context& context, Relaxation& relaxation, Region& region,
                std::vector<Candidate> candidates);

}  // namespace efgbnb
