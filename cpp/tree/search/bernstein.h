// Closes a one-player game with few information sets, however large its tree.
#pragma once

#include "tree/form/incumbent.h"
#include "tree/form/monomials.h"

namespace efgbnb {

// The payoff is a polynomial in the probabilities. Its largest coefficient in the Bernstein basis
// of a box bounds it there, and those at the corners are attained. This halves the box with the
// highest coefficient until the gap closes, that box cannot be split, or its memory or work is used
// up.
//
// Does nothing if the opponent has a choice, or the basis is large.
void bound_by_bernstein(Incumbent& incumbent, const Monomials& monomials, double memory_limit);

}  // namespace efgbnb
