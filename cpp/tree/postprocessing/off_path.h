// Improves play off the equilibrium path, where only a mistake leads, in the spirit of
// trembling-hand perfection.
#pragma once

#include "tree/postprocessing/incremental.h"

namespace efgbnb {

// Climbs, set by set, what the behaviour guarantees if both players tremble. No step lowers what it
// guarantees if they do not, which is at least `lower_bound`. It takes more trouble if the solve
// took more `nodes`.
void improve_off_path(PayoffDelta& delta, Reals& behaviour, double lower_bound, double nodes,
                      const Stop& stop);

}  // namespace efgbnb
