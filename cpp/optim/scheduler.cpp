#include "optim/scheduler.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace efgbnb {
namespace {

// A gain fades with this power of the method's whole effort: to a quarter as that doubles.
constexpr double kFading = 2;
// A cap, so that however well one method does the others still run, and can show that they do
// better.
constexpr double kLargestGain = 2;

}  // namespace

void Scheduler::Account::record(double spent, double gained) {
    if (spent > 0) gain *= std::pow(effort / (effort + spent), kFading);
    effort += spent;
    gain = std::min(gain + gained, kLargestGain);
}

Scheduler::Scheduler(std::function<double()> gap, std::function<bool()> over,
                     double foreground_expected_gain)
    : gap_(std::move(gap)),
      over_(std::move(over)),
      foreground_{nullptr, foreground_expected_gain} {}

void Scheduler::add(Job job, double expected_gain, double delay) {
    const std::scoped_lock lock(mutex_);
    jobs_.push_back(
        {std::move(job), expected_gain, delay * expected_gain / foreground_.expected_gain});
    gap_seen_ = gap_();
}

void Scheduler::expect_foreground_effort(double effort) {
    const std::scoped_lock lock(mutex_);
    if (!foreground_began_) foreground_.effort = effort;
}

void Scheduler::yield(double foreground_effort) {
    std::unique_lock lock(mutex_);
    if (jobs_.empty()) return;
    foreground_began_ |= foreground_effort > 0;
    if (foreground_began_) foreground_.record(foreground_effort, gain_since(gap_seen_));
    while (run_slice(lock, 0, foreground_.virtual_time())) continue;
}

bool Scheduler::run_idle_slice(double least_expected_gain) {
    std::unique_lock lock(mutex_);
    return run_slice(lock, least_expected_gain, kInfinity);
}

Reals Scheduler::efforts() const {
    const std::scoped_lock lock(mutex_);
    Reals result;
    for (const Account& job : jobs_) result.push_back(job.effort);
    return result;
}

// A job that throws stays busy, and so never runs again.
bool Scheduler::run_slice(std::unique_lock<std::mutex>& lock, double least_expected_gain,
                          double most_virtual_time) {
    Account* next = nullptr;
    for (Account& job : jobs_) {
        if (!job.busy && job.expected_gain > least_expected_gain &&
            job.virtual_time() < most_virtual_time) {
            next = &job;
            most_virtual_time = job.virtual_time();
        }
    }
    if (!next || over_()) return false;
    next->busy = true;
    double gap = gap_();
    lock.unlock();
    const Slice done = next->job();
    lock.lock();
    next->busy = false;
    next->expected_gain = done.expected_gain;
    next->record(done.effort, std::max(gain_since(gap), done.own_gain));
    next->gain = std::min(next->gain, done.most_gain);
    gap_seen_ = gap;
    return true;
}

double Scheduler::gain_between(double gap_before, double gap_after) {
    return 0 < gap_after && gap_after < gap_before ? std::log(gap_before / gap_after) : 0;
}

double Scheduler::gain_since(double& gap) const {
    const double before = std::exchange(gap, gap_());
    return gain_between(before, gap);
}

}  // namespace efgbnb
