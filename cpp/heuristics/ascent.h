// Local search without an LP: quasi-Newton ascent against an opponent who responds softly.
#pragma once

#include "form/sequence_form.h"
#include "stop.h"

namespace efgbnb {

// The opponent's minimum at each point is replaced by a soft minimum, which makes the guarantee
// smooth. L-BFGS climbs it while the temperature falls.
class SoftAscent {
  public:
    SoftAscent(const SequenceForm& form, const Stop& stop);

    // Climbs from `behaviour` at one temperature, a share of the stakes at each point.
    Reals climb(const Reals& behaviour, double temperature, Index iterations);

    // A repeatable estimate, in about microseconds, of the time spent so far.
    double effort() const { return effort_; }

  private:
    Reals behaviour_of(const Reals& roots) const;
    double evaluate(const Reals& roots, double temperature, Reals& gradient);

    const SequenceForm& form_;
    const Stop& stop_;
    Reals stakes_;  // by point of the opponent
    double effort_ = 0;
};

}  // namespace efgbnb
