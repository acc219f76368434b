// Gradient methods with long steps and no line search. They cross the shallow local optima at which
// L-BFGS stops, and give it a starting point.
#pragma once

#include "optim/objective.h"

namespace efgbnb {

class GradientMethod {
  public:
    virtual ~GradientMethod() = default;

    // `progress` rises from 0 to 1 over a run. Steps are `step_scale` times as long as usual.
    virtual void step(double progress, double step_scale) = 0;
    virtual const Reals& behaviour() const = 0;
};

// Regret matching on the real information sets, against a best response. The regrets are weighted
// by how often the seat itself reaches a set, which makes them the gradient of its guarantee.
class RegretMatchingAscent : public GradientMethod {
  public:
    RegretMatchingAscent(Objective& objective, Reals start);

    void step(double progress, double step_scale) override;
    // The best iterate.
    const Reals& behaviour() const override { return best_; }

  private:
    Objective& objective_;
    Reals latest_, best_, regret_, advantage_;  // by action
    double best_value_ = -kInfinity;
};

// Entropic mirror ascent: multiplies each probability by the exponential of its advantage, with
// momentum and a step size for each set as in Adam (Kingma and Ba, 2015). The steps shrink and the
// temperature falls as the run goes on.
class MirrorAscent : public GradientMethod {
  public:
    MirrorAscent(Objective& objective, Reals start);

    void step(double progress, double step_scale) override;
    const Reals& behaviour() const override { return behaviour_; }

  private:
    Objective& objective_;
    Reals behaviour_, advantage_, momentum_;  // by action
    Reals second_moment_;                     // by set: the mean square of its advantages
    double weight_ = 0;                       // the total weight of the steps in that mean
};

}  // namespace efgbnb
