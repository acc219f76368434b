// The direction in which a small symmetric matrix is least.
#pragma once

#include "common.h"

namespace efgbnb {

// Of the least eigenvalue, with length 1. The matrix has `size` rows, one after another. The answer
// only chooses among valid cuts, so it need not be exact.
Reals least_eigenvector(Reals matrix, Index size);

}  // namespace efgbnb
