// Takes batches of open nodes out of a search and puts them back: for checkpoints, and to lease
// them to other processes.
#pragma once

#include "tree/leasing/node_batch.h"
#include "tree/search/search.h"

namespace efgbnb {

// All that is left, without warm starts. Safe while the workers run.
NodeBatch snapshot(Search& search);
// Goes on from a snapshot. Call before any worker starts.
void resume(Search& search, const NodeBatch& batch);

// The main search's side: Frontier's leases, as node batches. For one thread only.
class LeaseManager {
  public:
    explicit LeaseManager(Search& search) : search_(search), frontier_(search.context().frontier) {}

    // Returns the nodes, and the most that the worker may solve.
    std::pair<NodeBatch, std::int64_t> lease_out(Index id, Index size, Index stride,
                                                 std::int64_t quota);
    void complete_lease(Index id, const NodeBatch& batch, std::int64_t solved);
    void cancel_lease(Index id);

  private:
    Search& search_;
    Frontier& frontier_;
    std::map<Index, SharedObjects> shared_of_lease_;
};

// The one worker of a partial search. Its LP and its local search last from lease to lease.
class LeaseWorker {
  public:
    LeaseWorker(Search& search, LpSolver& solver)
        : search_(search), worker_(search.context(), search.root(), search.costs, 0, solver) {}

    // Returns the nodes that are still open, and how many were solved.
    std::pair<NodeBatch, std::int64_t> work(const NodeBatch& lease, std::int64_t quota,
                                            double seconds);

  private:
    Search& search_;
    Worker worker_;
};

}  // namespace efgbnb
