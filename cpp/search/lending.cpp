// The part of the frontier that deals with searches in other processes.
#include <algorithm>

#include "search/frontier.h"

namespace efgbnb {
namespace {

// Gives each node the start of the lent node that it comes from, so that its own can be freed.
void fall_back(std::vector<Node>& nodes, const std::vector<Node>& leased) {
    std::map<const RestrictionPath*, std::shared_ptr<const WarmStart>> start_of_path;
    for (const Node& node : leased) start_of_path[node.path.get()] = node.start;
    for (Node& node : nodes) {
        const RestrictionPath* path = node.path.get();
        while (path && !start_of_path.contains(path)) path = path->parent.get();
        if (path && start_of_path[path]) node.start = start_of_path[path];
    }
}

}  // namespace

void Frontier::delegate(bool delegated) {
    const std::scoped_lock lock(mutex_);
    if (std::exchange(delegated_, delegated) != delegated) changed_.notify_all();
}

bool Frontier::ended() {
    const std::scoped_lock lock(mutex_);
    return over();
}

Index Frontier::leasable(Index most) {
    const std::scoped_lock lock(mutex_);
    if (!has_work() || heap_.front().node.is_root() || spare_nodes() <= 0) return 0;
    const double least = threshold();
    Index found = 0;
    for (std::size_t i = 0; i < heap_.size() && found < most; ++i)
        found += heap_[i].node.bound > least;
    return found;
}

Frontier::Lease Frontier::lease_out(Index id, Index size, Index stride, std::int64_t quota) {
    const std::scoped_lock lock(mutex_);
    if (leases_.contains(id) || stride < 1) throw std::invalid_argument("no such loan can be made");
    Lease lease{{}, std::min(quota, spare_nodes())};
    std::vector<Node> passed;
    for (std::int64_t rank = 0; count(lease.nodes) < std::min<std::int64_t>(size, lease.quota) &&
                                has_work() && !heap_.front().node.is_root();
         ++rank)
        (rank % stride == 0 ? lease.nodes : passed).push_back(pop());
    for (Node& node : passed) push(std::move(node));
    if (lease.nodes.empty()) return {};
    ++busy_;
    leased_quota_ += lease.quota;
    return leases_[id] = std::move(lease);
}

Frontier::Lease Frontier::end_lease(Index id) {
    auto entry = leases_.extract(id);
    if (!entry) throw std::invalid_argument("no such loan");
    --busy_;
    leased_quota_ -= entry.mapped().quota;
    changed_.notify_all();
    return std::move(entry.mapped());
}

void Frontier::complete_lease(Index id, Remainder remainder, std::int64_t solved) {
    const std::scoped_lock lock(mutex_);
    const Lease lease = end_lease(id);
    if (starts_are_full()) fall_back(remainder.nodes, lease.nodes);
    discarded_ = std::max(discarded_, remainder.discarded);
    admit(std::move(remainder.nodes));
    incumbent_.nodes += solved;
    publish();
}

void Frontier::cancel_lease(Index id) {
    const std::scoped_lock lock(mutex_);
    admit(end_lease(id).nodes);
}

void Frontier::accept_lease(Lease lease, double seconds) {
    const std::scoped_lock lock(mutex_);
    if (!options_.partial || busy_ > 0) throw std::logic_error("the search cannot borrow");
    ended_ = false;
    quota_ = lease.quota;
    deadline_ = incumbent_.stop.elapsed() + seconds;
    admit(std::move(lease.nodes));
}

// What this search will not take is discarded. The lender's cutoff may be lower by a rounding, and
// it would then lend the same node for ever.
std::pair<Remainder, std::int64_t> Frontier::return_lease() {
    const std::scoped_lock lock(mutex_);
    Remainder remainder{{}, std::exchange(discarded_, -kInfinity)};
    while (!heap_.empty()) {
        Node node = pop();
        if (const double bound = std::min(node.bound, incumbent_.upper());
            bound > incumbent_.cutoff()) {
            remainder.nodes.push_back(std::move(node));
        } else {
            remainder.discarded = std::max(remainder.discarded, bound);
        }
    }
    return {std::move(remainder), std::exchange(taken_, 0)};
}

}  // namespace efgbnb
