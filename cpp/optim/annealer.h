// Multi-start deterministic annealing: it looks for one seat's best strategy against a soft best
// response whose temperature falls.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <random>

#include "optim/gradient_methods.h"
#include "optim/lbfgs.h"

namespace efgbnb {

// A run has an optional phase of a GradientMethod, and then L-BFGS at falling temperatures. The
// first three runs start with mirror ascent, from `warm_start`, and with regret matching. Later
// ones use ever longer mirror ascents, or perturb the best strategy or the uniform one.
class Annealer {
  public:
    // Evaluates a behaviour exactly, records any bound that it proves, and returns its guarantee
    // for the seat.
    using Certify = std::function<double(const Reals&)>;

    // Several annealers divide the runs: this one makes every `stride`th, from the `first`. With
    // `fit_to_deadline`, a gradient phase that would outlast the time limit cools faster and ends
    // before it.
    struct Runs {
        Index first = 0, stride = 1;
        bool fit_to_deadline = false;
    };

    // Cooling ends once a stage gains less than `tolerance`.
    Annealer(Objective& objective, const Stop& stop, Certify certify, double tolerance,
             std::function<Reals()> warm_start, Runs runs, std::uint64_t seed);

    // Takes a few gradient steps, or runs L-BFGS at one temperature. Returns the effort that it
    // took.
    double advance();

    // Runs `other_work` with the cooling clock stopped. A gradient phase that is fitted to the
    // deadline would otherwise skip its longest steps. It spreads the rest of its cooling over the
    // time that is left afterwards.
    void suspend_during(const std::function<void()>& other_work);

    // Enough to go on from after a restart, though the momentum is lost.
    struct State {
        Index run = 0;
        double progress = 0;  // of the gradient phase, from 0 to 1
        Reals behaviour;      // empty between runs
    };
    State state() const;
    void resume(State state);

    // The runs since the last one that found a better strategy.
    Index stalled_runs() const { return stalled_; }
    bool has_finished_a_run() const { return !best_.empty(); }

  private:
    void begin_run(Reals start);
    double progress() const;
    double progress_by_clock() const;
    double step_scale() const;
    double take_gradient_steps();
    double climb();

    Objective& objective_;
    const Stop& stop_;
    LbfgsAscent ascent_;
    const Certify certify_;
    const double tolerance_;
    const std::function<Reals()> warm_start_;
    const Runs runs_;
    std::mt19937_64 random_;
    std::unique_ptr<GradientMethod> gradient_method_;  // the first phase of a run
    std::optional<CoolingSchedule> cooling_;           // the second
    Reals behaviour_, best_;                           // the first is empty between runs
    Reals record_of_stage_;  // by stage: the highest soft value that any run has reached
    double time_for_run_ = kInfinity, time_for_lbfgs_ = 0, first_progress_ = 0;
    double guarantee_ = -kInfinity, best_guarantee_ = -kInfinity;
    Index run_, stage_ = 0, steps_ = 0, steps_made_ = 0, stalled_ = 0;
};

// Moves a behaviour toward a random one, by about `noise` for each action.
void perturb(const ActionSets& sets, Reals& behaviour, double noise, std::mt19937_64& random);

// From 0 to 1. Spelled out, since the standard distributions differ between libraries.
inline double uniform(std::mt19937_64& random) { return double(random() >> 11) * 0x1p-53; }

}  // namespace efgbnb
