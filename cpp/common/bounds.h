// The lower and upper bounds on the maxmin value that a solve proves, whatever the kind of game.
#pragma once

#include <algorithm>
#include <cmath>
#include <mutex>

#include "common/stop.h"

namespace efgbnb {

// Both are valid at every moment, and only ever improve. Any thread may write them.
class Bounds {
  public:
    // The gap may be `epsilon` payoff units, or `relative_gap` times the lower bound's size.
    Bounds(double lowest, double highest, const Stop& signal, double epsilon, double relative_gap)
        : stop(signal),
          epsilon_(epsilon),
          relative_gap_(relative_gap),
          lower_(lowest),
          upper_(highest) {
        if (!(epsilon >= 0 && relative_gap >= 0)) throw InputError("a gap must be at least 0");
    }
    virtual ~Bounds() = default;

    // Records that a strategy guarantees `bound`. If that is the best yet, calls `keep` under the
    // lock.
    template <class Keep>
    void prove_lower(double bound, Keep keep) {
        const std::scoped_lock lock(mutex_);
        if (bound > lower_) {
            keep();
            lower_ = bound;
        }
    }

    // Records that no strategy guarantees more than `bound`.
    void prove_upper(double bound) {
        const std::scoped_lock lock(mutex_);
        if (bound < upper_) upper_ = bound;
    }

    double lower() const { return lower_; }
    double upper() const { return upper_; }
    double gap() const { return upper() - lower(); }

    // Whether the bounds, as payoffs, are within the gap asked for.
    virtual bool closed() const { return gap() <= allowed_gap(lower()); }

    double allowed_gap(double lower_payoff) const {
        return std::max(epsilon_, relative_gap_ * std::abs(lower_payoff));
    }

    const Stop& stop;
    std::atomic<std::int64_t> nodes = 0;

  protected:
    mutable std::mutex mutex_;

  private:
    const double epsilon_, relative_gap_;
    std::atomic<double> lower_, upper_;
};

}  // namespace efgbnb
