#include "opening/turns.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace efgbnb {
namespace {

// A gain fades with this power of the method's whole effort: to a quarter as that doubles.
constexpr double kFading = 2;
// However well one method does, the others get a share, or nobody would learn that they do better.
constexpr double kLargestGain = 2;

}  // namespace

void Turns::Account::record(double spent, double gained) {
    if (spent > 0) gain *= std::pow(effort / (effort + spent), kFading);
    effort += spent;
    gain = std::min(gain + gained, kLargestGain);
}

Turns::Turns(std::function<double()> gap, std::function<bool()> over, double hosts_hope)
    : gap_(std::move(gap)), over_(std::move(over)), host_{nullptr, hosts_hope} {}

void Turns::add(Job job, double hope, double patience) {
    const std::scoped_lock lock(mutex_);
    jobs_.push_back({std::move(job), hope, patience * hope / host_.hope});
    gap_seen_ = gap_();
}

void Turns::expect_of_host(double effort) {
    const std::scoped_lock lock(mutex_);
    if (!host_began_) host_.effort = effort;
}

void Turns::cut_in(double hosts_effort) {
    std::unique_lock lock(mutex_);
    if (jobs_.empty()) return;
    host_began_ |= hosts_effort > 0;
    if (host_began_) host_.record(hosts_effort, gain_since(gap_seen_));
    while (step(lock, 0, host_.debt())) continue;
}

bool Turns::help(double least_hope) {
    std::unique_lock lock(mutex_);
    return step(lock, least_hope, kInfinity);
}

Reals Turns::efforts() const {
    const std::scoped_lock lock(mutex_);
    Reals result;
    for (const Account& job : jobs_) result.push_back(job.effort);
    return result;
}

// A job that throws stays busy, and so is never stepped again.
bool Turns::step(std::unique_lock<std::mutex>& lock, double least_hope, double most_debt) {
    Account* next = nullptr;
    for (Account& job : jobs_) {
        if (!job.busy && job.hope > least_hope && job.debt() < most_debt) {
            next = &job;
            most_debt = job.debt();
        }
    }
    if (!next || over_()) return false;
    next->busy = true;
    double gap = gap_();
    lock.unlock();
    const Step done = next->job();
    lock.lock();
    next->busy = false;
    next->hope = done.hope;
    next->record(done.effort, std::max(gain_since(gap), done.own_gain));
    next->gain = std::min(next->gain, done.most_gain);
    gap_seen_ = gap;
    return true;
}

double Turns::gain_between(double gap_before, double gap_after) {
    return 0 < gap_after && gap_after < gap_before ? std::log(gap_before / gap_after) : 0;
}

double Turns::gain_since(double& gap) const {
    const double before = std::exchange(gap, gap_());
    return gain_between(before, gap);
}

}  // namespace efgbnb
