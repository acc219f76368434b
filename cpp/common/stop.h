// The signal that ends long work: a deadline, or a request from another thread.
#pragma once

#include <atomic>
#include <chrono>

#include "common/types.h"

namespace efgbnb {

// Thrown by work that has no partial result, once the stop is due.
struct OutOfTime : std::exception {};

class Stop {
  public:
    explicit Stop(double time_limit = kInfinity) : time_limit_(time_limit) {}

    void request() { requested_ = true; }
    bool requested() const { return requested_; }
    bool due() const { return requested_ || (time_limit_ < kInfinity && remaining() <= 0); }

    double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
    double remaining() const { return time_limit_ - elapsed(); }

  private:
    using Clock = std::chrono::steady_clock;

    const Clock::time_point start_ = Clock::now();
    const double time_limit_;
    std::atomic<bool> requested_ = false;
};

}  // namespace efgbnb
