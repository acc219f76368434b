#include "first_order/turns.h"

#include <algorithm>
#include <mutex>
#include <system_error>
#include <thread>

namespace efgbnb {

void take_turns(const std::vector<Job>& jobs, Index threads) {
    Reals effort(jobs.size());  // infinite while a job is busy, too
    std::mutex mutex;
    std::exception_ptr error;
    const auto work = [&] {
        std::unique_lock lock(mutex);
        while (!error && !jobs.empty()) {
            const auto next = std::ranges::min_element(effort);
            if (*next == kInfinity) return;
            *next = kInfinity;
            lock.unlock();
            try {
                const double total = jobs[next - effort.begin()]();
                lock.lock();
                *next = total;
            } catch (...) {
                lock.lock();
                error = std::current_exception();
            }
        }
    };
    std::vector<std::thread> helpers;
    helpers.reserve(jobs.size());
    try {
        while (count(helpers) + 1 < std::min(threads, count(jobs))) helpers.emplace_back(work);
    } catch (const std::system_error&) {
        // The threads that did start are enough.
    }
    work();
    for (std::thread& helper : helpers) helper.join();
    if (error) std::rethrow_exception(error);
}

}  // namespace efgbnb
