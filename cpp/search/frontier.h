// The open nodes, shared by all workers.
#pragma once

#include <condition_variable>
#include <functional>
#include <optional>

#include "relaxation/relaxation.h"
#include "search/ledger.h"
#include "search/node.h"
#include "search/options.h"

namespace efgbnb {

enum class Limit { kUnreached, kNodes, kMemory };

// Every strategy lies in an open node, in a node that a worker holds, or in a discarded region. The
// largest bound over all three is therefore an upper bound, and goes to the ledger as it changes.
class Frontier {
  public:
    using Task = std::function<void(Relaxation&, Index)>;

    Frontier(Ledger& ledger, const SearchOptions& options, Node root);

    // The node with the highest bound, which `worker` then holds; nothing once the search is over.
    // While it waits, the worker helps with the tasks that others share.
    std::optional<Node> take(Index worker, Relaxation& relaxation);

    // The held node has a better bound.
    void improve(Index worker, double bound);
    // Some strategies, none better than `bound`, are dropped for good.
    void discard(double bound);
    // Replaces the held node.
    void finish(Index worker, std::vector<Node> children);

    // Runs tasks 0..count-1 on this worker and on any that are idle.
    void share(Index tasks, const Task& task, Relaxation& relaxation);

    // Keeps a warm start for children to use, unless those already kept take too much memory.
    std::shared_ptr<const WarmStart> keep(WarmStart start,
                                          std::shared_ptr<const WarmStart> fallback);
    std::shared_ptr<const Trail> keep(Trail trail);

    Limit limit() const { return limit_; }

  private:
    struct Batch {
        const Task& task;
        Index size, next = 0, running = 0;
    };
    struct Entry {
        Node node;
        std::int64_t order;
        bool operator<(const Entry& other) const {
            return std::pair(node.bound, order) < std::pair(other.node.bound, other.order);
        }
    };

    void publish();
    void push(Node node);
    bool over();
    void run_task(Batch& batch, Relaxation& relaxation, std::unique_lock<std::mutex>& lock);

    Ledger& ledger_;
    const SearchOptions& options_;
    // Declared before the nodes, whose parts subtract themselves from these as they are freed.
    std::atomic<std::int64_t> start_bytes_ = 0, node_bytes_ = 0;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Entry> heap_;
    Reals held_;  // by worker
    double discarded_ = -kInfinity;
    std::vector<Batch*> batches_;
    std::int64_t pushed_ = 0;
    Index busy_ = 0;
    std::atomic<Limit> limit_ = Limit::kUnreached;
};

}  // namespace efgbnb
