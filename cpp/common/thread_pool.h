// A fork-join pool, whose threads wait between the short bursts of work that they are given.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "common/types.h"

namespace efgbnb {

class ThreadPool {
  public:
    // The caller is thread 0.
    explicit ThreadPool(Index threads) : size_(threads) {}
    ~ThreadPool();

    Index size() const { return size_; }

    // Calls `work` on each thread, with its number. Once all have ended, throws the first error.
    void run(const std::function<void(Index)>& work);

  private:
    void serve(Index thread, std::int64_t generation);
    void attempt(Index thread);

    const Index size_;
    std::vector<std::thread> threads_;
    std::mutex mutex_;
    std::condition_variable changed_;
    const std::function<void(Index)>* work_ = nullptr;  // null tells the threads to end
    std::atomic<std::int64_t> generation_ = 0, busy_ = 0;
    std::exception_ptr error_;
};

}  // namespace efgbnb
