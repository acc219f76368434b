// Looks for one seat's best strategy in a large game, by annealing from one start after another.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <random>

#include "first_order/ascent.h"
#include "first_order/drift.h"

namespace efgbnb {

// A run drifts, or takes a start as it is, and then climbs as the temperature falls. The first
// three start from mirror ascent, from `hint` and from regret matching. Later ones start from ever
// longer mirror ascents, and from the best strategy or a random one, shaken.
class Annealer {
  public:
    // Takes a behaviour to where it may count as a bound, and returns its guarantee for the seat.
    using Judge = std::function<double(const Reals&)>;

    // Several annealers share the runs: this one makes every `stride`th, from the `first`. If they
    // are `hurried`, a drift that would outlast the time limit cools faster and ends before it.
    struct Runs {
        Index first = 0, stride = 1;
        bool hurried = false;
    };

    // Cooling ends once a stage gains less than `tolerance`.
    Annealer(Landscape& landscape, const Stop& stop, Judge judge, double tolerance,
             std::function<Reals()> hint, Runs runs, std::uint64_t seed);

    // Drifts a little, or climbs at one temperature. Returns the effort that it took.
    double advance();

    // A hurried drift does not cool during `other_work`, which would skip its longest steps. It
    // spreads the rest of its cooling over the time that is left afterwards.
    void set_aside(const std::function<void()>& other_work);

    // Enough to go on from after a restart, though the momentum is lost.
    struct Place {
        Index run = 0;
        double progress = 0;  // of the drift
        Reals behaviour;      // empty between runs
    };
    Place place() const;
    void resume(Place place);

    // Since the last one that found a better strategy.
    Index fruitless_runs() const { return fruitless_; }
    bool has_finished_a_run() const { return !best_.empty(); }

  private:
    void begin_run(Reals start);
    double progress() const;
    double progress_by_clock() const;
    double stretch() const;
    double drift();
    double climb();

    Landscape& landscape_;
    const Stop& stop_;
    SoftAscent ascent_;
    const Judge judge_;
    const double tolerance_;
    const std::function<Reals()> hint_;
    const Runs runs_;
    std::mt19937_64 random_;
    std::unique_ptr<Drift> drift_;    // until it has made its steps
    std::optional<Cooling> cooling_;  // after that
    Reals behaviour_, best_;          // the first is empty between runs
    Reals record_of_stage_;           // the highest soft value that any run has reached there
    double time_for_run_ = kInfinity, time_after_drift_ = 0, first_progress_ = 0;
    double guarantee_ = -kInfinity, best_guarantee_ = -kInfinity;
    Index run_, stage_ = 0, steps_ = 0, steps_made_ = 0, fruitless_ = 0;
};

// Moves a behaviour toward a random one, by about `shake` for each action.
void shake_up(const ActionSets& sets, Reals& behaviour, double shake, std::mt19937_64& random);

// From 0 to 1. Spelled out, since the standard distributions differ between libraries.
inline double uniform(std::mt19937_64& random) { return double(random() >> 11) * 0x1p-53; }

}  // namespace efgbnb
