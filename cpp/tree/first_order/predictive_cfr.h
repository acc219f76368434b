// Predictive CFR+ on the perfect-recall refinement (Farina, Kroer and Sandholm, 2021).
#pragma once

#include "tree/first_order/fast_form.h"

namespace efgbnb {

// One seat's regrets, and the plan that matches them.
struct RegretMatcher {
    explicit RegretMatcher(const Layers& sequences);

    // One regret update from the member `payoffs`, which it overwrites. Adds the next plan to
    // `plan_sum` with this weight.
    void observe(double weight);
    // The realization plan, by sequence, that plays in proportion to these weights by place.
    Reals plan_in_proportion_to(const Reals& weight) const;

    const Layers& tree;
    Reals payoffs, prediction, regret, choice, plan, plan_sum;  // by place
};

// Approaches the refinement's equilibrium with no LP. The opponent's plans prove upper bounds, the
// player's suggest strategies, and both show which sequences an LP will need.
class PredictiveCfr {
  public:
    explicit PredictiveCfr(const FastForm& form);

    void iterate();
    Index iterations() const { return iterations_; }

    // Realization plans by sequence: the latest iterate, and the iterates' weighted average. Each
    // is the plan of a behaviour, computed as SequenceTree does, so the rounding allowances cover
    // it.
    Reals latest_plan(Seat seat) const;
    Reals average_plan(Seat seat) const;

  private:
    const RegretMatcher& side(Seat seat) const { return seat == Seat::kOwn ? own_ : opponent_; }

    const FastForm& form_;
    RegretMatcher own_, opponent_;
    Index iterations_ = 0;
};

}  // namespace efgbnb
