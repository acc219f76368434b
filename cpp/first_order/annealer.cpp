#include "first_order/annealer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace efgbnb {
namespace {

// From a hotter start all runs end at the same mediocre optimum, and from a colder one at poor
// ones.
constexpr double kFirstTemperature = 0.003, kColdest = 3e-8;
constexpr Index kEvaluations = 250;
// From this stage on, a run that is behind an earlier one rarely catches up.
constexpr Index kTellingStage = 2;
// Mirror ascent ends about as cold as this stage is.
constexpr Index kStageAfterMirror = 2;
// A drift's length, the most times that it doubles, and the steps between two judgements.
constexpr Index kDriftSteps = 400, kMostDoublings = 5, kStepsAtOnce = 50;
// A hurried drift takes this share of the time that is left.
constexpr double kHurriedShare = 0.97;
// Its steps are fewer, and up to this many times as long.
constexpr double kMostStretch = 3;

}  // namespace

void shake_up(const ActionSets& sets, Reals& behaviour, double shake, std::mt19937_64& random) {
    for (double& probability : behaviour) probability += shake * std::pow(uniform(random), 2);
    sets.normalise(behaviour, behaviour);
}

Annealer::Annealer(Landscape& landscape, const Stop& stop, Judge judge, double tolerance,
                   std::function<Reals()> hint, Runs runs, std::uint64_t seed)
    : landscape_(landscape),
      stop_(stop),
      ascent_(landscape, stop),
      judge_(std::move(judge)),
      tolerance_(tolerance),
      hint_(std::move(hint)),
      runs_(runs),
      random_(seed),
      run_(runs.first) {}

double Annealer::advance() {
    if (behaviour_.empty()) begin_run({});
    return drift_ ? drift() : climb();
}

Annealer::Place Annealer::place() const {
    if (drift_) return {run_, std::min(progress(), 1.0), drift_->behaviour()};
    return {run_, 1, cooling_ ? cooling_->behaviour() : behaviour_};
}

void Annealer::resume(Place place) {
    run_ = place.run;
    if (place.behaviour.empty()) return;
    begin_run(std::move(place.behaviour));
    first_progress_ = place.progress;
    steps_made_ = Index(place.progress * steps_);
}

void Annealer::begin_run(Reals start) {
    const ActionSets& sets = landscape_.sets();
    if (start.empty()) {
        const bool from_best = run_ > 3 && run_ % 3 == 1 && !best_.empty();
        start = run_ == 1 ? hint_() : from_best ? best_ : sets.uniform_behaviour();
        if (run_ > 2) shake_up(sets, start, 0.1 * std::pow(10, uniform(random_)), random_);
    }
    behaviour_ = std::move(start);
    first_progress_ = 0;
    drift_.reset();
    cooling_.reset();
    stage_ = steps_made_ = 0;
    steps_ = kDriftSteps;
    guarantee_ = -kInfinity;
    time_for_run_ = runs_.hurried ? stop_.remaining() : kInfinity;
    time_after_drift_ = (1 - kHurriedShare) * time_for_run_;
    if (run_ % 3 == 0) {
        drift_ = std::make_unique<MirrorAscent>(landscape_, behaviour_);
        stage_ = kStageAfterMirror;
        steps_ <<= std::min(run_ / 3, kMostDoublings);
    } else if (run_ == 2) {
        drift_ = std::make_unique<ReachRegret>(landscape_, behaviour_);
    }
}

double Annealer::progress() const {
    return std::max(steps_made_ / double(steps_), progress_by_clock());
}

double Annealer::progress_by_clock() const {
    if (time_for_run_ == kInfinity) return 0;
    if (time_for_run_ <= time_after_drift_) return 1;
    const double spent = (time_for_run_ - stop_.remaining()) / (time_for_run_ - time_after_drift_);
    return first_progress_ + (1 - first_progress_) * spent;
}

// The best length of n steps of mirror ascent goes with 1 / sqrt(n).
double Annealer::stretch() const {
    const double haste = kDriftSteps * progress_by_clock() / (steps_made_ + 1);
    return std::clamp(std::sqrt(haste), 1.0, kMostStretch);
}

void Annealer::set_aside(const std::function<void()>& other_work) {
    const double reached = progress_by_clock();
    other_work();
    if (drift_ && time_for_run_ < kInfinity) {
        first_progress_ = std::min(reached, 1.0);
        time_for_run_ = stop_.remaining();
    }
}

double Annealer::drift() {
    Index steps = 0;
    for (; steps < kStepsAtOnce && progress() < 1 && !stop_.due(); ++steps, ++steps_made_)
        drift_->step(progress(), stretch());
    behaviour_ = drift_->behaviour();
    judge_(behaviour_);
    if (progress() >= 1) drift_.reset();
    return steps * (landscape_.effort() + 0.03 * count(behaviour_));
}

double Annealer::climb() {
    const double effort = ascent_.effort();
    if (!cooling_) {
        const double hottest = kFirstTemperature * std::pow(Cooling::kFactor, stage_);
        cooling_.emplace(ascent_, behaviour_, hottest, kColdest, kEvaluations);
    }
    const double before = std::exchange(guarantee_, judge_(cooling_->climb()));
    if (stage_ >= count(record_of_stage_)) record_of_stage_.resize(stage_ + 1, -kInfinity);
    double& record = record_of_stage_[stage_];
    const bool behind = ascent_.soft_value() < record + tolerance_;
    record = std::max(record, ascent_.soft_value());
    const bool telling = stage_++ >= kTellingStage;
    if (cooling_->done() || (telling && (behind || guarantee_ < before + tolerance_))) {
        fruitless_ = guarantee_ > best_guarantee_ + tolerance_ ? 0 : fruitless_ + 1;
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
