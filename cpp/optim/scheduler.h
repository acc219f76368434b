// Shares the effort among methods, by what each has lately gained for it.
#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <mutex>

#include "common/bounds.h"
#include "common/types.h"

namespace efgbnb {

// One method, the *host*, runs on the callers' stacks and lets the others, the *jobs*, cut in. Each
// method's effort is kept in proportion to its recent gain plus its hope. A gain is the logarithm
// of the factor by which the gap shrank. Efforts are counted, not timed, so on one thread the turns
// are always the same.
class Scheduler {
  public:
    struct Slice {
        double effort;
        // What the job may yet gain, though it has shown nothing lately; 0 once it is finished.
        double expected_gain;
        // Progress that the gap does not show, as when the job's own bound is not yet the best one.
        // It counts in place of the step's gain if it is larger.
        double own_gain = 0;
        // The job's recent gain counts as no more than this, if it knows that it is near its limit.
        double most_gain = kInfinity;
    };
    using Job = std::function<Slice()>;

    // Zero unless the gap shrank and is still open.
    static double gain_between(double gap_before, double gap_after);

    Scheduler(std::function<double()> gap, std::function<bool()> over,
              double foreground_expected_gain);

    // The job waits until the host has had `delay` and gained nothing lately.
    void add(Job job, double expected_gain, double delay);
    // Until it begins, the host counts as having had this effort.
    void expect_foreground_effort(double effort);

    // Records the host's latest effort, and steps the jobs until it is the host's turn again.
    void yield(double foreground_effort);
    // For a thread with nothing else to do: steps a job that has at least this hope, if one is
    // free.
    bool run_idle_slice(double least_expected_gain);

    // What each job has had, in the order in which they were added.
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
    double gap_seen_ = 0;  // when a turn last ended
    std::deque<Account> jobs_;
};

// For a method whose own bound is at `upper_bound`, and whose limit may be anywhere down to
// `lower_bound`: the chance that this limit is below the best upper bound, times the share of the
// gap that lies above `lower_bound`. It is in [0, 1], and twice the share of the gap that the
// method removes on average.
inline double reachable_gap_fraction(const Bounds& bounds, double lower_bound, double upper_bound) {
    const double lower = bounds.lower(), upper = bounds.upper();
    lower_bound = std::max(lower_bound, lower);
    const double room = upper - lower_bound, spread = std::max(upper_bound, upper) - lower_bound;
    return room > 0 ? room / spread * room / (upper - lower) : 0;
}

}  // namespace efgbnb
