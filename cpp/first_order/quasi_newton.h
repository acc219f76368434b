// The L-BFGS model of a function's curvature (Nocedal, 1980), for ascent.
#pragma once

#include <deque>

#include "common.h"

namespace efgbnb {

class LbfgsModel {
  public:
    // `scale` guesses the inverse curvature along each variable, up to a common factor.
    LbfgsModel(Reals scale, Index memory) : scale_(std::move(scale)), memory_(memory) {}

    // The step to the model's peak. The very first moves no variable by more than `first_move`.
    Reals step(Reals gradient, double first_move) const;

    // The gradient fell by `gradient_drop` over `step`.
    void update(Reals step, Reals gradient_drop);

    Index size() const { return count(pairs_); }

  private:
    struct Pair {
        Reals step, gradient_drop;
        double product;
    };

    Reals scale_;
    Index memory_;
    std::deque<Pair> pairs_;
};

}  // namespace efgbnb
