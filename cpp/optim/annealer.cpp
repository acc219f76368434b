#include "optim/annealer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace efgbnb {
namespace {

// From a hotter start all runs end at the same mediocre optimum, and from a colder one at poor
// ones.
constexpr double kFirstTemperature = 0.003, kColdest = 3e-8;
constexpr Index kEvaluations = 250;
// A stage is one temperature. From this one on, a run that is behind an earlier run rarely catches
// up, and is dropped.
constexpr Index kPruningStage = 2;
// Mirror ascent ends about as cold as this stage is.
constexpr Index kStageAfterMirror = 2;
// A gradient phase's steps, the most times that they double, and the steps between two
// certifications.
constexpr Index kGradientSteps = 400, kMostDoublings = 5, kStepsAtOnce = 50;
// A gradient phase that is fitted to the deadline takes this fraction of the time that is left.
constexpr double kGradientTimeFraction = 0.97;
// It then has fewer steps, each up to this many times as long.
constexpr double kMostStepScale = 3;

}  // namespace

void perturb(const ActionSets& sets, Reals& behaviour, double noise, std::mt19937_64& random) {
    for (double& probability : behaviour) probability += noise * std::pow(uniform(random), 2);
    sets.normalise(behaviour, behaviour);
}

Annealer::Annealer(Objective& objective, const Stop& stop, Certify certify, double tolerance,
                   std::function<Reals()> warm_start, Runs runs, std::uint64_t seed)
    : objective_(objective),
      stop_(stop),
      ascent_(objective, stop),
      certify_(std::move(certify)),
      tolerance_(tolerance),
      warm_start_(std::move(warm_start)),
      runs_(runs),
      random_(seed),
      run_(runs.first) {}

double Annealer::advance() {
    if (behaviour_.empty()) begin_run({});
    return gradient_method_ ? take_gradient_steps() : climb();
}

Annealer::State Annealer::state() const {
    if (gradient_method_) return {run_, std::min(progress(), 1.0), gradient_method_->behaviour()};
    return {run_, 1, cooling_ ? cooling_->behaviour() : behaviour_};
}

void Annealer::resume(State state) {
    run_ = state.run;
    if (state.behaviour.empty()) return;
    begin_run(std::move(state.behaviour));
    first_progress_ = state.progress;
    steps_made_ = Index(state.progress * steps_);
}

void Annealer::begin_run(Reals start) {
    const ActionSets& sets = objective_.sets();
    if (start.empty()) {
        const bool from_best = run_ > 3 && run_ % 3 == 1 && !best_.empty();
        start = run_ == 1 ? warm_start_() : from_best ? best_ : sets.uniform_behaviour();
        if (run_ > 2) perturb(sets, start, 0.1 * std::pow(10, uniform(random_)), random_);
    }
    behaviour_ = std::move(start);
    first_progress_ = 0;
    gradient_method_.reset();
    cooling_.reset();
    stage_ = steps_made_ = 0;
    steps_ = kGradientSteps;
    guarantee_ = -kInfinity;
    time_for_run_ = runs_.fit_to_deadline ? stop_.remaining() : kInfinity;
    time_for_lbfgs_ = (1 - kGradientTimeFraction) * time_for_run_;
    if (run_ % 3 == 0) {
        gradient_method_ = std::make_unique<MirrorAscent>(objective_, behaviour_);
        stage_ = kStageAfterMirror;
        steps_ <<= std::min(run_ / 3, kMostDoublings);
    } else if (run_ == 2) {
        gradient_method_ = std::make_unique<RegretMatchingAscent>(objective_, behaviour_);
    }
}

double Annealer::progress() const {
    return std::max(steps_made_ / double(steps_), progress_by_clock());
}

double Annealer::progress_by_clock() const {
    if (time_for_run_ == kInfinity) return 0;
    if (time_for_run_ <= time_for_lbfgs_) return 1;
    const double spent = (time_for_run_ - stop_.remaining()) / (time_for_run_ - time_for_lbfgs_);
    return first_progress_ + (1 - first_progress_) * spent;
}

// The best length of n steps of mirror ascent goes with 1 / sqrt(n).
double Annealer::step_scale() const {
    const double speed_up = kGradientSteps * progress_by_clock() / (steps_made_ + 1);
    return std::clamp(std::sqrt(speed_up), 1.0, kMostStepScale);
}

void Annealer::suspend_during(const std::function<void()>& other_work) {
    const double reached = progress_by_clock();
    other_work();
    if (gradient_method_ && time_for_run_ < kInfinity) {
        first_progress_ = std::min(reached, 1.0);
        time_for_run_ = stop_.remaining();
    }
}

double Annealer::take_gradient_steps() {
    Index steps = 0;
    for (; steps < kStepsAtOnce && progress() < 1 && !stop_.due(); ++steps, ++steps_made_)
        gradient_method_->step(progress(), step_scale());
    behaviour_ = gradient_method_->behaviour();
    certify_(behaviour_);
    if (progress() >= 1) gradient_method_.reset();
    return steps * (objective_.effort() + 0.03 * count(behaviour_));
}

double Annealer::climb() {
    const double effort = ascent_.effort();
    if (!cooling_) {
        const double hottest = kFirstTemperature * std::pow(CoolingSchedule::kFactor, stage_);
        cooling_.emplace(ascent_, behaviour_, hottest, kColdest, kEvaluations);
    }
    const double before = std::exchange(guarantee_, certify_(cooling_->climb()));
    if (stage_ >= count(record_of_stage_)) record_of_stage_.resize(stage_ + 1, -kInfinity);
    double& record = record_of_stage_[stage_];
    const bool behind = ascent_.soft_value() < record + tolerance_;
    record = std::max(record, ascent_.soft_value());
    const bool may_prune = stage_++ >= kPruningStage;
    if (cooling_->done() || (may_prune && (behind || guarantee_ < before + tolerance_))) {
        stalled_ = guarantee_ > best_guarantee_ + tolerance_ ? 0 : stalled_ + 1;
        if (guarantee_ > best_guarantee_) {
            best_guarantee_ = guarantee_;
            best_ = cooling_->behaviour();
        }
        cooling_.reset();
        behaviour_.clear();
        run_ += runs_.stride;
    }
    return ascent_.effort() - effort;
}

}  // namespace efgbnb
