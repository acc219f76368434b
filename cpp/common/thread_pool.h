// Threads that wait between the short spells of work that a pass has for them.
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
    // The caller is member 0.
    explicit ThreadPool(Index threads) : size_(threads) {}
    ~ThreadPool();

    Index size() const { return size_; }

    // Calls `work` with each member's number, on its thread. Throws the first error, once all end.
    void run(const std::function<void(Index)>& work);

  private:
    void serve(Index thread, std::int64_t generation);
    void attempt(Index thread);

    const Index size_;
    std::vector<std::thread> threads_;
    std::mutex mutex_;
    std::condition_variable changed_;
    const std::function<void(Index)>* work_ = nullptr;  // null at the end
    std::atomic<std::int64_t> generation_ = 0, busy_ = 0;
    std::exception_ptr error_;
};

}  // namespace efgbnb
