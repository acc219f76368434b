// Predictive CFR+ on the perfect-recall refinement (Farina, Kroer and Sandholm, 2021).
#pragma once

#include "form/sequence_form.h"

namespace efgbnb {

// Approaches the refinement's equilibrium with no LP. The opponent's plans prove upper bounds, the
// player's suggest strategies, and both show which sequences an LP will need.
class RegretMatching {
  public:
    explicit RegretMatching(const SequenceForm& form);

    void iterate();

    struct Side {
        explicit Side(const SequenceTree& sequences);
        void observe(Reals gain, double sign, double weight);

        // The iterates' average, as the probability of each sequence's last action.
        Reals average_choices() const;
        Reals average_plan() const;

        const SequenceTree& tree;
        Reals regret, choice, plan, plan_sum;  // by sequence
    };

    Side own, opponent;

  private:
    const SequenceForm& form_;
    double iteration_ = 0;
};

}  // namespace efgbnb
