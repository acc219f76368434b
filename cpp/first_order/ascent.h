// Local search without an LP: quasi-Newton ascent against an opponent who responds softly.
#pragma once

#include "first_order/fast_form.h"
#include "stop.h"

namespace efgbnb {

// The other seat's best response is replaced by a soft one, which makes the guarantee smooth.
// L-BFGS climbs it, and the caller lowers the temperature between climbs.
class SoftAscent {
  public:
    // A point's heat is the temperature times the game's stakes, times its own share of them to the
    // power `evenness`.
    SoftAscent(const FastForm& form, Seat seat, double evenness, const Stop& stop);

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

    const FastForm& form_;
    const Seat seat_;
    const Layers& mine_;
    const Stop& stop_;
    Reals own_stakes_;    // by point
    Reals their_stakes_;  // by slot
    Index memory_;
    Reals choice_, plan_, gain_, their_gain_, their_plan_;  // by place
    double soft_value_ = 0, effort_ = 0;
};

}  // namespace efgbnb
