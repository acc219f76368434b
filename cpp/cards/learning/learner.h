// Learns a card abstraction, by mirror ascent on a strategy and on soft buckets at once.
#pragma once

#include <random>

#include "cards/learning/soft_buckets.h"
#include "cards/solver/card_objective.h"
#include "optim/gradient_methods.h"

namespace efgbnb {

// A hand's plan is the mixture of its buckets' plans, so one pass gives the gradient of the
// guarantee for both the plans and the assignment weights. With two seats, which use the same
// buckets, it climbs the sum of their guarantees. It proves nothing.
class Learner {
  public:
    // By round; nothing where each hand is its own bucket.
    using Rounds = std::vector<std::unique_ptr<SoftBuckets>>;

    Learner(Passes& passes, Rounds soft_buckets, std::uint64_t seed);
    ~Learner();

    void add_seat(Index seat, Reals behaviour);

    // `progress` is MirrorAscent's. Returns the sum of the soft values before the step. Throws
    // OutOfTime once the stop is due.
    double step(double progress, SoftBuckets::Step step);

    const Reals& behaviour(Index place) const;

    const Rounds rounds;

  private:
    class Seat;

    Passes& passes_;
    std::vector<std::unique_ptr<Seat>> seats_;
    std::mt19937_64 random_;
};

}  // namespace efgbnb
