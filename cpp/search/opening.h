// What comes before the first LP.
#pragma once

#include "search/region.h"

namespace efgbnb {

// Runs regret matching, which proves first bounds and often closes the gap by itself. Then fills
// the relaxation with the sequences that it found to be played.
void open_by_regret(const Context& context, Relaxation& relaxation);

}  // namespace efgbnb
