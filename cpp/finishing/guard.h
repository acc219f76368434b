// Changes the play of one set at a time, and only while the guarantee holds.
#pragma once

#include "finishing/shift.h"

namespace efgbnb {

// Makes `delta` what it does to play `probabilities` in a set, in place of `behaviour`, which ends
// as it began. This is exact in an absent-minded set too. Returns the work done.
std::int64_t compute_delta(PayoffDelta& delta, Index infoset, RealSpan probabilities,
                           Reals& behaviour);

// Every response that a change harms must leave the player the floor, even if the opponent
// remembers everything. The other responses left it that much before, and lose nothing.
class SafeUpdater {
  public:
    // The behaviour guarantees at least `lower_bound`.
    SafeUpdater(const PayoffDelta& delta, Reals& behaviour, double lower_bound, Budget& budget);

    // Whether the set now plays these. The guarantee may end `loss` below the best that it has
    // been.
    bool try_to_play(Index infoset, RealSpan probabilities, double loss = 0);

  private:
    PayoffDelta delta_;
    Reals& behaviour_;
    Budget& budget_;
    IncrementalResponse responder_;
    double lower_bound_;
};

}  // namespace efgbnb
