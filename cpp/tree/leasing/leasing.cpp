#include "tree/leasing/leasing.h"

namespace efgbnb {

NodeBatch snapshot(Search& search) {
    SharedObjects shared;
    return pack(search.context().frontier.open_nodes(), search.costs, shared, Starts::kDropped);
}

void resume(Search& search, const NodeBatch& batch) {
    SharedObjects shared;
    search.context().frontier.resume(unpack(batch, search.context(), search.costs, shared));
}

std::pair<NodeBatch, std::int64_t> LeaseManager::lease_out(Index id, Index size, Index stride,
                                                           std::int64_t quota) {
    Frontier::Lease lease = frontier_.lease_out(id, size, stride, quota);
    if (lease.nodes.empty()) return {};
    return {pack({std::move(lease.nodes)}, search_.costs, shared_of_lease_[id], Starts::kKept),
            lease.quota};
}

void LeaseManager::complete_lease(Index id, const NodeBatch& batch, std::int64_t solved) {
    if (!shared_of_lease_.contains(id) || batch.at_root || solved < 0)
        throw std::invalid_argument("this completes no lease");
    // A copy, so that a batch which is refused leaves the lease as it was.
    SharedObjects shared = shared_of_lease_[id];
    frontier_.complete_lease(id, unpack(batch, search_.context(), search_.costs, shared), solved);
    shared_of_lease_.erase(id);
}

void LeaseManager::cancel_lease(Index id) {
    frontier_.cancel_lease(id);
    shared_of_lease_.erase(id);
}

std::pair<NodeBatch, std::int64_t> LeaseWorker::work(const NodeBatch& lease, std::int64_t quota,
                                                     double seconds) {
    if (lease.at_root) throw std::invalid_argument("the root is never lent");
    SharedObjects shared;
    OpenNodes leased = unpack(lease, search_.context(), search_.costs, shared);
    search_.context().frontier.accept_lease({std::move(leased.nodes), quota}, seconds);
    worker_.run();
    const auto [left, solved] = search_.context().frontier.return_lease();
    return {pack(left, search_.costs, shared, Starts::kKept), solved};
}

}  // namespace efgbnb
