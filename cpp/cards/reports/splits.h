// What a card abstraction would gain by splitting its sets, found by passes on one thread.
#pragma once

#include "cards/passes/passes.h"

namespace efgbnb {

// By action, in the first place of each set: what the set would gain against a soft response, if
// each of its hands took its own best action and nothing else changed.
Reals split_gains(Passes& passes, const PlayerView& view, RealSpan behaviour, float temperature);

// Estimates what the abstraction would gain by splitting each set, laid out as split_gains does.
//
// A best response is one of many that tie, and a set would seem to gain by exploiting that one. So
// the behaviour is first optimised against a soft response, which then mixes as an equilibrium
// does.
Reals estimate_split_gains(Passes& passes, const PlayerView& view, const Reals& behaviour);

}  // namespace efgbnb
