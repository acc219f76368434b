#include "optim/gradient_methods.h"

#include <algorithm>
#include <cmath>

#include "optim/vectorised.h"

namespace efgbnb {
namespace {

// So low that the response is a best one even to moves that are almost never made.
constexpr double kBestResponseTemperature = 1e-20;

constexpr double kLastMirrorTemperature = 3e-4;
// Step lengths, in the logarithm of a probability.
constexpr double kFirstStep = 0.25, kLastStep = 0.015, kLongestStep = 2;
// The fraction of the momentum that each step keeps.
constexpr double kMomentum = 0.7;
// Updates multiply, so a smaller probability would take too long to grow again.
constexpr double kLeastMirrorProbability = 1e-5;

double between(double first, double last, double progress) {
    return first * std::pow(last / first, progress);
}

}  // namespace

RegretMatchingAscent::RegretMatchingAscent(Objective& objective, Reals start)
    : objective_(objective), latest_(std::move(start)), best_(latest_), regret_(best_.size()) {}

void RegretMatchingAscent::step(double, double) {
    const double value = objective_.evaluate(latest_, kBestResponseTemperature, advantage_);
    if (value > best_value_) {
        best_value_ = value;
        best_ = latest_;
    }
    add_scaled(regret_, 1, advantage_);
    advantage_ = regret_;
    objective_.sets().normalise(advantage_, latest_);
    std::swap(advantage_, latest_);
}

MirrorAscent::MirrorAscent(Objective& objective, Reals start)
    : objective_(objective),
      behaviour_(std::move(start)),
      momentum_(behaviour_.size()),
      second_moment_(objective.sets().infosets()) {}

void MirrorAscent::step(double progress, double step_scale) {
    const ActionSets& sets = objective_.sets();
    const Objective::MirrorSettings mirror_settings = objective_.mirror_settings();
    objective_.evaluate(
        behaviour_, between(mirror_settings.hottest, kLastMirrorTemperature, progress), advantage_);
    weight_ = mirror_settings.second_moment_decay * weight_ + 1;
    const double length = step_scale * between(kFirstStep, kLastStep, progress);
    for (Index infoset = 0; infoset < sets.infosets(); ++infoset) {
        const Index first = sets.first_action[infoset], end = sets.first_action[infoset + 1];
        second_moment_[infoset] *= mirror_settings.second_moment_decay;
        for (Index a = first; a < end; ++a) {
            momentum_[a] = kMomentum * momentum_[a] + (1 - kMomentum) * advantage_[a];
            second_moment_[infoset] +=
                (behaviour_[a] + mirror_settings.least_weight) * advantage_[a] * advantage_[a];
        }
        const double rate = length / (1e-30 + std::sqrt(second_moment_[infoset] / weight_));
        for (Index a = first; a < end; ++a) {
            const double move = std::clamp(rate * momentum_[a], -kLongestStep, kLongestStep);
            behaviour_[a] = std::max(kLeastMirrorProbability, behaviour_[a] * std::exp(move));
        }
    }
    sets.normalise(behaviour_, behaviour_);
}

}  // namespace efgbnb
