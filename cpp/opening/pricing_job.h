// Pricing, as a job that takes turns.
#pragma once

#include "form/bounds.h"
#include "moments/pricing.h"
#include "opening/turns.h"

namespace efgbnb {

// Its hope shrinks with the room between its prospect and the upper bound. So it soon gives way
// where the search has already passed the value of mixed strategies. It starts after
// regret matching, and so is at first far above the upper bound. The fall of its own bound counts
// as a gain meanwhile, in proportion to the share of the gap that it may reach.
class LagrangianJob {
  public:
    // `real_plan` gives a real strategy's plan, for an opponent whose refinement is not exact.
    LagrangianJob(const FastForm& fast, Bounds& bounds, double bytes, double expected_gain,
                  std::function<Reals()> real_plan)
        : fast_(fast),
          bounds_(bounds),
          bytes_(bytes),
          expected_gain_(expected_gain),
          real_plan_(std::move(real_plan)) {}

    Scheduler::Slice operator()();

  private:
    const FastForm& fast_;
    Bounds& bounds_;
    const double bytes_, expected_gain_;
    const std::function<Reals()> real_plan_;
    // Made at its first turn, which in most small games never comes, and freed after its last.
    std::shared_ptr<LagrangianBound> lagrangian_;
    double upper_bound_ = kInfinity, best_upper_bound_ = kInfinity, fall_ = 0,
           least_spread_ = kInfinity;
    Index reached_ = 0;  // the iterations that the least spread took
};

}  // namespace efgbnb
