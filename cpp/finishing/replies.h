// Improves play where only a mistake leads.
#pragma once

#include "finishing/shift.h"

namespace efgbnb {

// Climbs, set by set, what the behaviour guarantees if both players tremble. No step lowers what it
// guarantees if they do not, which is at least `floor`. Returns whether it changed anything.
bool improve_replies(Shift& shift, Reals& behaviour, double floor, const Stop& stop);

}  // namespace efgbnb
