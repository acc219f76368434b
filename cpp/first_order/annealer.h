// Looks for one seat's best strategy in a large game, by annealing from one start after another.
#pragma once

#include <functional>
#include <random>

#include "first_order/ascent.h"

namespace efgbnb {

class Annealer {
  public:
    // Takes a behaviour to where it may count as a bound, and returns its guarantee for the seat.
    using Judge = std::function<double(const Reals&)>;

    // Cooling ends once a stage gains less than `tolerance`. The runs take `starts` in turn, and
    // then go on from the best strategy so far, or from random ones.
    Annealer(const FastForm& form, Seat seat, const Stop& stop, Judge judge, double tolerance,
             std::vector<Reals> starts, std::uint64_t seed);

    // Climbs at one temperature.
    void advance();

    bool between_runs() const { return stage_ == 0; }
    Index fruitless_runs() const { return fruitless_; }
    double effort() const { return ascent_.effort(); }

  private:
    Reals next_start();

    const SequenceTree& tree_;
    SoftAscent ascent_;
    const Judge judge_;
    const double tolerance_;
    std::vector<Reals> starts_;
    std::mt19937_64 random_;
    Reals behaviour_, best_;
    Reals record_of_stage_;  // the highest soft value that any run has reached there
    double guarantee_ = -kInfinity, best_guarantee_ = -kInfinity;
    Index stage_ = 0, runs_ = 0, fruitless_ = 0;
};

// Moves a behaviour toward a random one, by about `shake` for each action.
void shake_up(const SequenceTree& tree, Reals& behaviour, double shake, std::mt19937_64& random);

// From 0 to 1. Spelled out, since the standard distributions differ between libraries.
inline double uniform(std::mt19937_64& random) { return double(random() >> 11) * 0x1p-53; }

}  // namespace efgbnb
