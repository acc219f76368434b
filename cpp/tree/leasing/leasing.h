// Takes parcels out of a search and puts them back, for checkpoints and for loans.
#pragma once

#include "tree/leasing/node_batch.h"
#include "tree/search/search.h"

namespace efgbnb {

// All that is left, without warm starts. Safe while the workers run.
NodeBatch snapshot(Search& search);
// Goes on from a snapshot. Call before any worker starts.
void resume(Search& search, const NodeBatch& batch);

// Frontier's loans, as parcels. For one thread only.
class LeaseManager {
  public:
    explicit LeaseManager(Search& search) : search_(search), frontier_(search.context().frontier) {}

    // A loan comes with its quota.
    std::pair<NodeBatch, std::int64_t> lease_out(Index id, Index size, Index stride,
                                                 std::int64_t quota);
    void complete_lease(Index id, const NodeBatch& batch, std::int64_t solved);
    void cancel_lease(Index id);

  private:
    Search& search_;
    Frontier& frontier_;
    std::map<Index, SharedObjects> shared_of_lease_;
};

// The one worker of a partial search. Its model and its local search last from loan to loan.
class LeaseWorker {
  public:
    LeaseWorker(Search& search, LpSolver& solver)
        : search_(search), worker_(search.context(), search.root(), search.costs, 0, solver) {}

    // What is left of the loan, and how many nodes were solved.
    std::pair<NodeBatch, std::int64_t> work(const NodeBatch& lease, std::int64_t quota,
                                            double seconds);

  private:
    Search& search_;
    Worker worker_;
};

}  // namespace efgbnb
