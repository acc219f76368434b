// The soft best response in a tree, and the smooth objective that it gives the local methods.
#pragma once

#include "optim/objective.h"
#include "tree/first_order/fast_form.h"
#include "tree/first_order/layers.h"

namespace efgbnb {

// Replaces the maximum at each point by a log-sum-exp, whose temperature is `temperature` times the
// slot's entry in `stakes`. Returns the soft value and writes its gradient, a realization plan.
// `payoffs` is overwritten. It and `plan` are by place.
double soft_best_response(const Layers& tree, const Reals& stakes, double temperature,
                          Reals& payoffs, Reals& plan);

class TreeObjective : public Objective {
  public:
    // A point's temperature is the given one times the game's stakes, times the point's fraction of
    // those stakes to the power `stake_exponent`. See FastForm::stakes.
    TreeObjective(const FastForm& form, Seat seat, double stake_exponent);

    const ActionSets& sets() const override { return mine_.tree; }
    double evaluate(const Reals& behaviour, double temperature, Reals& advantage) override;
    Reals curvature(const Reals& behaviour) override;
    double effort() const override { return form_.effort(); }

  private:
    const FastForm& form_;
    const Seat seat_;
    const Layers& mine_;
    Reals own_stakes_;                                            // by point
    Reals their_stakes_;                                          // by slot
    Reals choice_, plan_, payoffs_, their_payoffs_, their_plan_;  // by place
};

}  // namespace efgbnb
