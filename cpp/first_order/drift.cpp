#include "first_order/drift.h"

#include <algorithm>
#include <cmath>

#include "first_order/vectorised.h"

namespace efgbnb {
namespace {

// So cold that the response is a best one even to moves that are all but never made.
constexpr double kFrozen = 1e-20;

constexpr double kColdestDrift = 3e-4;
// In the logarithm of a probability.
constexpr double kFirstStep = 0.25, kLastStep = 0.015, kLongestStep = 2;
// The share of the momentum that each step keeps.
constexpr double kMomentum = 0.7;
// From less, an action would take too long to come back.
constexpr double kLeastInDrift = 1e-5;

double between(double first, double last, double progress) {
    return first * std::pow(last / first, progress);
}

}  // namespace

ReachRegret::ReachRegret(Landscape& landscape, Reals start)
    : landscape_(landscape), latest_(std::move(start)), best_(latest_), regret_(best_.size()) {}

void ReachRegret::step(double, double) {
    const double value = landscape_.evaluate(latest_, kFrozen, advantage_);
    if (value > best_value_) {
        best_value_ = value;
        best_ = latest_;
    }
    add_scaled(regret_, 1, advantage_);
    advantage_ = regret_;
    landscape_.sets().normalise(advantage_, latest_);
    std::swap(advantage_, latest_);
}

MirrorAscent::MirrorAscent(Landscape& landscape, Reals start)
    : landscape_(landscape),
      behaviour_(std::move(start)),
      momentum_(behaviour_.size()),
      spread_(landscape.sets().infosets()) {}

void MirrorAscent::step(double progress, double stretch) {
    const ActionSets& sets = landscape_.sets();
    const Landscape::Temper temper = landscape_.temper();
    landscape_.evaluate(behaviour_, between(temper.hottest, kColdestDrift, progress), advantage_);
    weight_ = temper.spread_memory * weight_ + 1;
    const double length = stretch * between(kFirstStep, kLastStep, progress);
    for (Index infoset = 0; infoset < sets.infosets(); ++infoset) {
        const Index first = sets.first_action[infoset], end = sets.first_action[infoset + 1];
        spread_[infoset] *= temper.spread_memory;
        for (Index a = first; a < end; ++a) {
            momentum_[a] = kMomentum * momentum_[a] + (1 - kMomentum) * advantage_[a];
            spread_[infoset] +=
                (behaviour_[a] + temper.least_weight) * advantage_[a] * advantage_[a];
        }
        const double rate = length / (1e-30 + std::sqrt(spread_[infoset] / weight_));
        for (Index a = first; a < end; ++a) {
            const double move = std::clamp(rate * momentum_[a], -kLongestStep, kLongestStep);
            behaviour_[a] = std::max(kLeastInDrift, behaviour_[a] * std::exp(move));
        }
    }
    sets.normalise(behaviour_, behaviour_);
}

}  // namespace efgbnb
