// CFR between the two seats of a game's refinement, as a job for the Scheduler.
#pragma once

#include "common/bounds.h"
#include "optim/scheduler.h"

namespace efgbnb {

// Trees and card games each implement it, with a variant of CFR and kernels of their own.
class SelfPlay {
  public:
    virtual ~SelfPlay() = default;

    // Iterates for a while, and proves bounds from the averages. Returns the effort that it took.
    virtual double iterate_and_prove() = 0;
    virtual Index iterations() const = 0;
    // How far those averages were from an equilibrium of the refinement.
    virtual double refinement_gap() const = 0;
};

// The job ends when the refinement's gap is down to the fraction `converged_fraction` of the
// game's, or when it no longer falls by a tenth each time that the iterations treble. That happens
// in very deep games, and once it is down to single precision.
inline Scheduler::Job as_job(SelfPlay& self_play, const Bounds& bounds, double expected_gain,
                             double converged_fraction) {
    return [&self_play, &bounds, expected_gain, converged_fraction, least = kInfinity,
            reached = Index(0)]() mutable {
        const double effort = self_play.iterate_and_prove(), gap = self_play.refinement_gap();
        if (gap < 0.9 * least) {
            least = gap;
            reached = self_play.iterations();
        }
        const bool goes_on =
            gap >= converged_fraction * bounds.gap() && self_play.iterations() < 3.0 * reached;
        return Scheduler::Slice{effort, goes_on ? expected_gain : 0};
    };
}

}  // namespace efgbnb
