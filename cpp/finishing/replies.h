// Improves play where only a mistake leads.
#pragma once

#include "finishing/shift.h"

namespace efgbnb {

// Climbs, set by set, what the behaviour guarantees if both players tremble. No step lowers what it
// guarantees if they do not, which is at least `floor`. It takes more trouble if the solve
// took more `nodes`.
void improve_replies(Shift& shift, Reals& behaviour, double floor, double nodes, const Stop& stop);

}  // namespace efgbnb
