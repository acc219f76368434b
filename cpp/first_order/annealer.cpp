#include "first_order/annealer.h"

#include <cmath>
#include <utility>

namespace efgbnb {
namespace {

// From a hotter start all runs end at the same mediocre optimum, and from a colder one at poor
// ones.
constexpr double kFirstTemperature = 0.003, kCooling = 0.3;
constexpr Index kMostStages = 10, kEvaluations = 250;
// With thousands of points, heat in proportion to the stakes keeps the total blur small.
constexpr double kEvenness = 1;
// From this stage on, a run that is behind an earlier one rarely catches up.
constexpr Index kTellingStage = 2;

}  // namespace

void shake_up(const SequenceTree& tree, Reals& behaviour, double shake, std::mt19937_64& random) {
    for (double& probability : behaviour) probability += shake * std::pow(uniform(random), 2);
    tree.normalise(behaviour, behaviour);
}

Annealer::Annealer(const FastForm& form, Seat seat, const Stop& stop, Judge judge, double tolerance,
                   std::vector<Reals> starts, std::uint64_t seed)
    : tree_(form[seat].tree),
      ascent_(form, seat, kEvenness, stop),
      judge_(std::move(judge)),
      tolerance_(tolerance),
      starts_(std::move(starts)),
      random_(seed),
      record_of_stage_(kMostStages, -kInfinity) {}

Reals Annealer::next_start() {
    if (runs_ < count(starts_)) return std::move(starts_[runs_]);
    Reals start = best_.empty() || runs_ % 2 ? tree_.uniform_behaviour() : best_;
    shake_up(tree_, start, 0.1 * std::pow(10, uniform(random_)), random_);
    return start;
}

void Annealer::advance() {
    if (stage_ == 0) behaviour_ = next_start(), guarantee_ = -kInfinity;
    const double temperature = kFirstTemperature * std::pow(kCooling, stage_);
    behaviour_ = ascent_.climb(behaviour_, temperature, kEvaluations);
    const double before = std::exchange(guarantee_, judge_(behaviour_));
    double& record = record_of_stage_[stage_];
    const bool behind = ascent_.soft_value() < record + tolerance_;
    record = std::max(record, ascent_.soft_value());
    const bool telling = stage_++ >= kTellingStage;
    if (stage_ < kMostStages && !(telling && (behind || guarantee_ < before + tolerance_))) return;

    fruitless_ = guarantee_ > best_guarantee_ + tolerance_ ? 0 : fruitless_ + 1;
    if (guarantee_ > best_guarantee_) best_guarantee_ = guarantee_, best_ = behaviour_;
    stage_ = 0, ++runs_;
}

}  // namespace efgbnb
