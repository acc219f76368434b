// The L-BFGS model of a function's curvature (Nocedal, 1980), for ascent.
#pragma once

#include <deque>

#include "common.h"

namespace efgbnb {

class QuasiNewton {
  public:
    // `scale` guesses the inverse curvature along each variable, up to a common factor.
    QuasiNewton(Reals scale, Index memory) : scale_(std::move(scale)), memory_(memory) {}

    // The step to the model's peak. The very first moves no variable by more than `first_move`.
    Reals step(Reals gradient, double first_move) const;

    // The gradient fell by `fall` over `step`.
    void learn(Reals step, Reals fall);

    Index size() const { return count(pairs_); }

  private:
    struct Pair {
        Reals step, fall;
        double product;
    };

    Reals scale_;
    Index memory_;
    std::deque<Pair> pairs_;
};

}  // namespace efgbnb
