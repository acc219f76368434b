// Divides the work among the methods of a portfolio, by how much each has lately shrunk the gap.
#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <mutex>

#include "common/bounds.h"
#include "common/types.h"

namespace efgbnb {

// Cooperative stride scheduling. The *foreground* method runs on the callers' stacks, and yields to
// the others, the *jobs*, which run in time slices. The method with the least virtual time goes
// next: its effort so far, divided by its recent gain plus its expected gain. A *gain* is the
// logarithm of the factor by which the gap shrank. Effort is counted, not timed, so on one thread
// the schedule is always the same.
class Scheduler {
  public:
    // What a job reports after a time slice.
    struct Slice {
        double effort;
        // A prior on the job's gain, which keeps it running while it shows none; 0 once it is
        // finished.
        double expected_gain;
        // Progress that the gap does not show, as when the job's own bound is not yet the best one.
        // It counts in place of the slice's gain if it is larger.
        double own_gain = 0;
        // The job's recent gain counts as no more than this, if it knows that it is near its limit.
        double most_gain = kInfinity;
    };
    using Job = std::function<Slice()>;

    // Zero unless the gap shrank and is still open.
    static double gain_between(double gap_before, double gap_after);

    Scheduler(std::function<double()> gap, std::function<bool()> over,
              double foreground_expected_gain);

    // The job first runs when the foreground has had the effort `delay`, or later if that is still
    // gaining.
    void add(Job job, double expected_gain, double delay);
    // Until it begins, the foreground is charged this effort, so jobs go before a costly first
    // step.
    void expect_foreground_effort(double effort);

    // Records the foreground's latest effort, and runs jobs until it has the least virtual time
    // again.
    void yield(double foreground_effort);
    // For an idle thread: runs one slice of a free job that expects more than this gain. False if
    // there is none.
    bool run_idle_slice(double least_expected_gain);

    // The effort that each job has had, in the order in which they were added.
    Reals efforts() const;

  private:
    struct Account {
        Job job;
        double expected_gain, effort = 0, gain = 0;
        bool busy = false;

        void record(double spent, double gained);
        double virtual_time() const { return effort / (gain + expected_gain); }
    };

    bool run_slice(std::unique_lock<std::mutex>& lock, double least_expected_gain,
                   double most_virtual_time);
    double gain_since(double& gap) const;

    const std::function<double()> gap_;
    const std::function<bool()> over_;
    mutable std::mutex mutex_;
    Account foreground_;
    bool foreground_began_ = false;
    double gap_seen_ = 0;  // when a slice last ended
    std::deque<Account> jobs_;
};

// How much of the gap a method that proves upper bounds can still be expected to close. Its own
// bound is at `upper_bound`, and converges to a limit that may be anywhere down to `lower_bound`.
// The result is the chance that this limit is below the best upper bound, times the fraction of the
// gap that lies above `lower_bound`. That is in [0, 1], and twice the fraction that it closes on
// average.
inline double reachable_gap_fraction(const Bounds& bounds, double lower_bound, double upper_bound) {
    const double lower = bounds.lower(), upper = bounds.upper();
    lower_bound = std::max(lower_bound, lower);
    const double room = upper - lower_bound, spread = std::max(upper_bound, upper) - lower_bound;
    return room > 0 ? room / spread * room / (upper - lower) : 0;
}

}  // namespace efgbnb
