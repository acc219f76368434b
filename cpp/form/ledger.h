// What one solve has proved so far. Every method writes here, from any thread.
#pragma once

#include <atomic>
#include <mutex>

#include "form/response.h"

namespace efgbnb {

// Bounds are scaled values. Both are valid at every moment, and only ever improve.
class Ledger {
  public:
    // The gap may be `epsilon` payoff units, or `relative_gap` times the lower bound's size.
    Ledger(const SequenceForm& form, const Stop& stop, double epsilon, double relative_gap);

    // Keeps a behaviour, once normalised, if it guarantees more than the incumbent. Returns its
    // guarantee, or something no greater than lower() if that is all that it took to reject it.
    // Unless `exactly`, a forgetful opponent is taken to remember: quick, and never too high.
    double offer(Reals behaviour, bool exactly = true);
    // Like offer(), for a behaviour whose guarantee was `claimed` elsewhere. No more than that is
    // proved again, since a better floor may take far longer than the claim did.
    double confirm(Reals behaviour, double claimed);

    // Records that no strategy guarantees more than `bound`.
    void prove(double bound);

    double lower() const { return lower_; }
    double upper() const { return upper_; }
    Reals behaviour() const;

    // Whether the bounds, as payoffs, are within the gap asked for.
    bool closed() const;

    // A region whose bound is at most this need not be searched. Its bound still counts toward the
    // upper bound. The margin over lower() is the gap asked for, or what an LP can resolve.
    double cutoff() const;

    // Whether the stop is due, or nothing is left above the cutoff.
    bool must_stop() const { return stop.due() || upper() <= cutoff(); }

    const SequenceForm& form;
    const Stop& stop;
    std::atomic<std::int64_t> nodes = 0;

  private:
    double consider(Reals behaviour, double enough, double sufficient);
    double allowed_gap(double lower_payoff) const;

    const double epsilon_, relative_gap_;
    mutable std::mutex mutex_;
    Reals behaviour_;
    std::atomic<double> lower_, upper_;
    std::atomic<double> allowance_ =
        0;  // about what rounding adds to an LP's bound near the incumbent
};

}  // namespace efgbnb
