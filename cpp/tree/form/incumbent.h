// The best strategy so far in a tree, with the solve's bounds. Every method writes here, from any
// thread.
#pragma once

#include "common/bounds.h"
#include "tree/form/best_response.h"

namespace efgbnb {

// Its bounds are in the SequenceForm's scaled units.
class Incumbent : public Bounds {
  public:
    Incumbent(const SequenceForm& form, const Stop& stop, double epsilon, double relative_gap);

    // Keeps a behaviour, once normalised, if it guarantees more than the incumbent. Returns its
    // guarantee, or something no greater than lower() if that is all that it took to reject it.
    // Unless `exactly`, a forgetful opponent is taken to remember: quick, and never too high.
    double offer(Reals behaviour, bool exactly = true);
    // Like offer(), for a behaviour whose guarantee was `claimed` elsewhere. No more than that is
    // proved again, since a better bound may take far longer than the claim did.
    double confirm(Reals behaviour, double claimed);

    Reals behaviour() const;
    bool closed() const override;

    // A region whose bound is at most this need not be searched. Its bound still counts toward the
    // upper bound. The margin over lower() is the gap asked for, or what an LP can resolve.
    double cutoff() const;

    // Whether the stop is due, or nothing is left above the cutoff.
    bool must_stop() const { return stop.due() || upper() <= cutoff(); }

    const SequenceForm& form;

  private:
    // The best response may stop once it shows the guarantee to be below `reject_below`, or above
    // `accept_above`.
    double consider(Reals behaviour, double reject_below, double accept_above);

    Reals behaviour_;
    // About what rounding adds to an LP's bound near the incumbent.
    std::atomic<double> allowance_ = 0;
};

}  // namespace efgbnb
