// Cuts by the reformulation-linearisation technique (RLT), from the other ways to factorise a
// sequence's probability.
//
// The tree writes each sequence as the one before it times its last action. Where dropping another
// action also leaves some sequence m, whatever is known of that action can be multiplied by r(m):
// its set's probabilities sum to 1, it lies in its interval, and a square is never negative.
#pragma once

#include "tree/lp/working_lp.h"
#include "tree/relaxation/box.h"

namespace efgbnb {

// Rows that hold throughout the box and cut off `values`, a solution by column.
Cuts separate_rlt_cuts(const Problem& problem, const Box& box, RealSpan values, bool squares);

}  // namespace efgbnb
