#include "common/thread_pool.h"

#include <utility>

namespace efgbnb {
namespace {

// Threads spin this often before they sleep, since waking one takes longer than the pause between
// two small passes.
constexpr Index kSpins = 400;

template <class Done>
void wait(std::mutex& mutex, std::condition_variable& changed, Done done) {
    for (Index spin = 0; spin < kSpins && !done(); ++spin) std::this_thread::yield();
    std::unique_lock lock(mutex);
    changed.wait(lock, done);
}

}  // namespace

ThreadPool::~ThreadPool() {
    {
        const std::scoped_lock lock(mutex_);
        work_ = nullptr;
        ++generation_;
    }
    changed_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

void ThreadPool::run(const std::function<void(Index)>& work) {
    while (count(threads_) + 1 < size_)
        threads_.emplace_back(&ThreadPool::serve, this, count(threads_) + 1, generation_.load());
    {
        const std::scoped_lock lock(mutex_);
        work_ = &work;
        busy_ = size_;
        ++generation_;
    }
    changed_.notify_all();
    attempt(0);
    wait(mutex_, changed_, [&] { return busy_ == 0; });
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
}

void ThreadPool::serve(Index thread, std::int64_t generation) {
    for (;; ++generation) {
        wait(mutex_, changed_, [&] { return generation_ > generation; });
        if (!work_) return;
        attempt(thread);
    }
}

void ThreadPool::attempt(Index thread) {
    std::exception_ptr error;
    try {
        (*work_)(thread);
    } catch (...) {
        error = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    if (error && !error_) error_ = error;
    if (--busy_ == 0) changed_.notify_all();
}

}  // namespace efgbnb
