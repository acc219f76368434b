// Local search without an LP: quasi-Newton ascent against an opponent who responds softly.
#pragma once

#include "first_order/landscape.h"
#include "stop.h"

namespace efgbnb {

// A soft response makes the guarantee smooth. L-BFGS climbs it, and the caller lowers the
// temperature between climbs.
class SoftAscent {
  public:
    SoftAscent(Landscape& landscape, const Stop& stop);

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

    Landscape& landscape_;
    const ActionSets& sets_;
    const Stop& stop_;
    Index memory_;
    double soft_value_ = 0, effort_ = 0;
};

}  // namespace efgbnb
