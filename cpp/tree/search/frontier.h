// The open nodes, shared by all workers.
#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <optional>

#include "tree/form/incumbent.h"
#include "tree/relaxation/relaxation.h"
#include "tree/search/node.h"
#include "tree/search/options.h"

namespace efgbnb {

enum class Limit { kUnreached, kNodes, kMemory };

// What is left of a search, or of a part of it. Every strategy there either guarantees at most
// `discarded`, or lies in a node and guarantees at most that node's bound.
struct OpenNodes {
    std::vector<Node> nodes;
    double discarded = -kInfinity;
    // What was discarded met a wider gap than is asked for now, and may have to be searched again.
    bool provisional = false;
};

// Every strategy lies in an open node, in a node that a worker holds or that is leased out, or in a
// discarded region. The largest bound over all of them is therefore an upper bound, and goes to the
// incumbent as it changes.
class Frontier {
  public:
    using Task = std::function<void(Relaxation&, Index)>;

    Frontier(Incumbent& incumbent, const SearchOptions& options, Node root);

    // The node with the highest bound, which `worker` then holds; nothing once the search is over.
    // While it waits, the worker runs tasks from run_in_parallel, or else calls `idle`, which says
    // whether it found something to do.
    std::optional<Node> take(Index worker, Relaxation& relaxation,
                             const std::function<bool()>& idle);

    // The held node has a better bound.
    void improve(Index worker, double bound);
    // The held node has become smaller. What it lost must have been discarded already.
    void narrow(Index worker, std::shared_ptr<const RestrictionPath> path);
    // Some strategies, none better than `bound`, are dropped for good.
    void discard(double bound);
    // Replaces the held node.
    void finish(Index worker, std::vector<Node> children);

    // Runs tasks 0..count-1 on this worker and on any that are idle.
    void run_in_parallel(Index tasks, const Task& task, Relaxation& relaxation);

    // Keeps a warm start for children to use, unless those already kept take too much memory.
    std::shared_ptr<const WarmStart> keep(WarmStart start,
                                          std::shared_ptr<const WarmStart> fallback);
    std::shared_ptr<const RestrictionPath> keep(RestrictionPath path);

    Limit limit() const { return limit_; }

    // The search as it stands, with the nodes that are held or leased as open ones, and without
    // cuts.
    OpenNodes open_nodes();
    // Takes the place of the root, before any worker starts.
    void resume(OpenNodes open_nodes);
    // Whether the upper bound may come from a checkpoint's finer search, and not from the open
    // nodes.
    bool resumed() const { return resumed_; }

    // Nodes that a search in another process works on for a while. While nodes are `delegated`, the
    // workers here take only the root, which is never leased.
    struct Lease {
        std::vector<Node> nodes;
        std::int64_t quota = 0;  // the most nodes that the other process may solve
    };
    void delegate(bool delegated);
    bool ended();
    // How many nodes there are to lease out, counting no further than `most`.
    Index leasable(Index most);
    // Every `stride`th of the best nodes, and `size` at most. A lease with no nodes is not
    // recorded.
    Lease lease_out(Index id, Index size, Index stride, std::int64_t quota);
    // Ends a lease: with the nodes that the other process left open, or as if it had never been
    // made.
    void complete_lease(Index id, OpenNodes open_nodes, std::int64_t solved);
    void cancel_lease(Index id);

    // The other process's side. Its search is over once it has used its quota or its seconds.
    void accept_lease(Lease lease, double seconds);
    // Empties the frontier. Also says how many nodes were solved.
    std::pair<OpenNodes, std::int64_t> return_lease();

  private:
    struct TaskGroup {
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
    Node pop();
    void admit(std::vector<Node> nodes);
    void restart();
    double threshold() const;
    bool has_work() const;
    std::int64_t spare_nodes() const;
    bool can_end();
    // Once true it stays true, so that all who ask agree: the cutoff can fall by a rounding.
    bool over() {
        ended_ = ended_ || can_end();
        return ended_;
    }
    bool starts_are_full() const;
    Lease end_lease(Index id);
    void run_task(TaskGroup& group, Relaxation& relaxation, std::unique_lock<std::mutex>& lock);

    Incumbent& incumbent_;
    const SearchOptions& options_;
    // Declared before the nodes, whose parts subtract themselves from these as they are freed.
    std::atomic<std::int64_t> start_bytes_ = 0, node_bytes_ = 0;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Entry> heap_;
    std::vector<Node> held_;  // by worker; the bound is minus infinity if it holds none
    std::map<Index, Lease> leases_;
    double discarded_ = -kInfinity;
    bool provisional_ = false, delegated_ = false, ended_ = false;
    std::atomic<bool> resumed_ = false;
    std::vector<TaskGroup*> groups_;
    std::int64_t pushed_ = 0, taken_ = 0, leased_quota_ = 0;
    std::int64_t quota_ = 0;  // of a partial search, like the deadline
    double deadline_ = 0;
    Index busy_ = 0;  // nodes held, and leases
    std::atomic<Limit> limit_ = Limit::kUnreached;
};

}  // namespace efgbnb
