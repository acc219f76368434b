// Local search without an LP: L-BFGS ascent (Nocedal, 1980) against a soft best response.
#pragma once

#include <deque>

#include "common/stop.h"
#include "common/types.h"
#include "optim/objective.h"

namespace efgbnb {

class LbfgsModel {
  public:
    // `scale` guesses the inverse curvature along each variable, up to a common factor.
    LbfgsModel(Reals scale, Index memory) : scale_(std::move(scale)), memory_(memory) {}

    // The step to the model's maximum, by the two-loop recursion. The very first moves no variable
    // by more than `first_move`.
    Reals step(Reals gradient, double first_move) const;

    // Adds a curvature pair: the gradient fell by `gradient_drop` over `step`.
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

// A soft response makes the guarantee smooth. L-BFGS climbs it, and the caller lowers the
// temperature between climbs.
class LbfgsAscent {
  public:
    LbfgsAscent(Objective& objective, const Stop& stop);

    // Climbs from `behaviour`, evaluating the soft guarantee about `evaluations` times at most.
    Reals climb(const Reals& behaviour, double temperature, Index evaluations);

    // Where the latest climb ended.
    double soft_value() const { return soft_value_; }

    // A repeatable estimate, in about microseconds, of the time spent so far.
    double effort() const { return effort_; }

  private:
    Reals behaviour_of(const Reals& roots) const;
    Reals inverse_curvature(const Reals& behaviour) const;
    double evaluate(const Reals& roots, double temperature, Reals& gradient);

    Objective& objective_;
    const ActionSets& sets_;
    const Stop& stop_;
    Index memory_;
    double soft_value_ = 0, effort_ = 0;
};

// One climb after another, each from where the last ended and at a lower temperature.
class CoolingSchedule {
  public:
    CoolingSchedule(LbfgsAscent& ascent, Reals start, double hottest, double coldest,
                    Index evaluations)
        : ascent_(ascent),
          behaviour_(std::move(start)),
          temperature_(hottest),
          coldest_(coldest),
          evaluations_(evaluations) {}

    static constexpr double kFactor = 0.3;

    bool done() const { return temperature_ <= coldest_; }
    const Reals& behaviour() const { return behaviour_; }

    const Reals& climb() {
        behaviour_ = ascent_.climb(behaviour_, temperature_, evaluations_);
        temperature_ *= kFactor;
        return behaviour_;
    }

  private:
    LbfgsAscent& ascent_;
    Reals behaviour_;
    double temperature_;
    const double coldest_;
    const Index evaluations_;
};

}  // namespace efgbnb
