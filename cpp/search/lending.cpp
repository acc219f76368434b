// The part of the frontier that deals with searches in other processes.
#include <algorithm>

#include "search/frontier.h"

namespace efgbnb {
namespace {

// Gives each node the start of the lent node that it comes from, so that its own can be freed.
void fall_back(std::vector<Node>& nodes, const std::vector<Node>& lent) {
    std::map<const Trail*, std::shared_ptr<const WarmStart>> start_of_trail;
    for (const Node& node : lent) start_of_trail[node.trail.get()] = node.start;
    for (Node& node : nodes) {
        const Trail* trail = node.trail.get();
        while (trail && !start_of_trail.contains(trail)) trail = trail->parent.get();
        if (trail && start_of_trail[trail]) node.start = start_of_trail[trail];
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

Index Frontier::lendable(Index most) {
    const std::scoped_lock lock(mutex_);
    if (!has_work() || heap_.front().node.is_root() || spare_nodes() <= 0) return 0;
    const double least = threshold();
    Index found = 0;
    for (std::size_t i = 0; i < heap_.size() && found < most; ++i)
        found += heap_[i].node.bound > least;
    return found;
}

Frontier::Loan Frontier::lend(Index id, Index size, Index stride, std::int64_t quota) {
    const std::scoped_lock lock(mutex_);
    if (loans_.contains(id) || stride < 1) throw std::invalid_argument("no such loan can be made");
    Loan loan{{}, std::min(quota, spare_nodes())};
    std::vector<Node> passed;
    for (std::int64_t rank = 0; count(loan.nodes) < std::min<std::int64_t>(size, loan.quota) &&
                                has_work() && !heap_.front().node.is_root();
         ++rank)
        (rank % stride == 0 ? loan.nodes : passed).push_back(pop());
    for (Node& node : passed) push(std::move(node));
    if (loan.nodes.empty()) return {};
    ++busy_;
    lent_quota_ += loan.quota;
    return loans_[id] = std::move(loan);
}

Frontier::Loan Frontier::end_loan(Index id) {
    auto entry = loans_.extract(id);
    if (!entry) throw std::invalid_argument("no such loan");
    --busy_;
    lent_quota_ -= entry.mapped().quota;
    changed_.notify_all();
    return std::move(entry.mapped());
}

void Frontier::settle(Index id, Remainder remainder, std::int64_t solved) {
    const std::scoped_lock lock(mutex_);
    const Loan loan = end_loan(id);
    if (starts_are_full()) fall_back(remainder.nodes, loan.nodes);
    discarded_ = std::max(discarded_, remainder.discarded);
    admit(std::move(remainder.nodes));
    ledger_.nodes += solved;
    publish();
}

void Frontier::recall(Index id) {
    const std::scoped_lock lock(mutex_);
    admit(end_loan(id).nodes);
}

void Frontier::borrow(Loan loan, double seconds) {
    const std::scoped_lock lock(mutex_);
    if (!options_.partial || busy_ > 0) throw std::logic_error("the search cannot borrow");
    ended_ = false;
    quota_ = loan.quota;
    deadline_ = ledger_.stop.elapsed() + seconds;
    admit(std::move(loan.nodes));
}

// What this search will not take is discarded. The lender's cutoff may be lower by a rounding, and
// it would then lend the same node for ever.
std::pair<Remainder, std::int64_t> Frontier::hand_back() {
    const std::scoped_lock lock(mutex_);
    Remainder remainder{{}, std::exchange(discarded_, -kInfinity)};
    while (!heap_.empty()) {
        Node node = pop();
        if (const double bound = std::min(node.bound, ledger_.upper()); bound > ledger_.cutoff()) {
            remainder.nodes.push_back(std::move(node));
        } else {
            remainder.discarded = std::max(remainder.discarded, bound);
        }
    }
    return {std::move(remainder), std::exchange(taken_, 0)};
}

}  // namespace efgbnb
