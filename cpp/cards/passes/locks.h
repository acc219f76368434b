// Node locking: play that is fixed in advance.
#pragma once

#include "cards/game/buckets.h"

namespace efgbnb {

// One seat's locks. A pass takes the locked probabilities in place of whatever a strategy, a table
// of regrets or a response has there, so it always computes a value of the locked game.
class Locks {
  public:
    Locks() = default;
    // By node: nothing, one distribution for all buckets, or one for each, which is all NaN if the
    // bucket is free. Throws InputError for anything else.
    Locks(const Betting& betting, const std::vector<Block>& blocks, Index seat, Buckets buckets,
          std::vector<Reals> rows_of_node);
    // The kernels' points refer to the rows, which a copy would leave behind.
    Locks(Locks&&) = default;

    bool empty() const { return of_node_.empty(); }
    bool leave_no_choice() const { return leave_no_choice_; }

    // The same buckets, with `locked_as`. Throws InputError if the locks split the hands
    // in the seat's range that one of them has.
    Buckets keyed(const Deals& deals, Index seat, Buckets buckets) const;

    // For the kernels: on the rows of a board, and on the keyed buckets themselves.
    kernels::Locks on_rows(Index block, Index round, Index first_row) const {
        if (empty()) return {};
        return {of_point_[block].data(), buckets_.of_row[round].data() + first_row};
    }
    kernels::Locks on_buckets(Index block, Index round, const Buckets& buckets) const {
        if (empty()) return {};
        return {of_point_[block].data(), buckets.locked_as[round].data()};
    }

    // The locked probabilities of a bucket from keyed(), or null if it is free.
    const double* row(Index node, Index round, const Buckets& buckets, Index bucket) const {
        if (empty() || !of_node_[node].rows) return nullptr;
        const kernels::Lock lock = of_node_[node];
        const double* found = lock.rows + lock.stride * buckets.locked_as[round][bucket];
        return *found >= 0 ? found : nullptr;
    }

  private:
    Buckets buckets_;
    std::vector<Reals> rows_of_node_;
    std::vector<kernels::Lock> of_node_;
    std::vector<std::vector<kernels::Lock>> of_point_;  // by block
    std::vector<bool> by_bucket_;                       // by round: whether any node's rows differ
    bool leave_no_choice_ = false;
};

}  // namespace efgbnb
