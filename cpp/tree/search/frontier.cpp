#include "tree/search/frontier.h"

#include <algorithm>

namespace efgbnb {
namespace {

// Past this, or half the memory limit, new nodes start from an ancestor's basis instead of their
// own.
constexpr double kWarmStartBytes = 300e6;
// What the allocator and a shared pointer add to each block.
constexpr std::int64_t kBlockOverhead = 64;

// Counts an object's size for as long as it lives.
template <class T>
std::shared_ptr<const T> metered(T object, std::int64_t bytes, std::atomic<std::int64_t>& meter) {
    meter += bytes;
    return {new T(std::move(object)), [bytes, &meter](const T* held) {
                meter -= bytes;
                delete held;
            }};
}

std::int64_t bytes_of(const Node& node) {
    return 2 * sizeof(Node) + node.cuts.size() * (sizeof(Cut) + 2 * kBlockOverhead);
}

Node no_node() { return {-kInfinity, nullptr, nullptr}; }

Node without_cuts(const Node& node) {
    return {node.bound, node.path, node.start, {}, {}, node.failures, node.ancestor};
}

}  // namespace

Frontier::Frontier(Incumbent& incumbent, const SearchOptions& options, Node root)
    : incumbent_(incumbent), options_(options), held_(options.workers, no_node()) {
    if (!options.leased_only) push(std::move(root));
}

void Frontier::push(Node node) {
    node_bytes_ += bytes_of(node);
    heap_.push_back({std::move(node), pushed_++});
    std::push_heap(heap_.begin(), heap_.end());
}

Node Frontier::pop() {
    std::pop_heap(heap_.begin(), heap_.end());
    Node node = std::move(heap_.back().node);
    heap_.pop_back();
    node_bytes_ -= bytes_of(node);
    return node;
}

void Frontier::admit(std::vector<Node> nodes) {
    for (Node& node : nodes) {
        if (node.bound > incumbent_.cutoff()) {
            push(std::move(node));
        } else {
            discarded_ = std::max(discarded_, node.bound);
        }
    }
}

void Frontier::publish() {
    if (options_.leased_only) return;
    double bound = discarded_;
    for (const Node& node : held_) bound = std::max(bound, node.bound);
    for (const auto& [id, lease] : leases_) bound = std::max(bound, lease.nodes.front().bound);
    if (!heap_.empty()) bound = std::max(bound, heap_.front().node.bound);
    incumbent_.prove_upper(bound);
}

// Nodes up to this bound are not worth solving: they meet the gap, or a restart will cover them, or
// a region with a higher bound has been given up, as happens again and again beside a huge payoff.
double Frontier::threshold() const {
    return provisional_ || incumbent_.form.is_badly_scaled()
               ? std::max(discarded_, incumbent_.cutoff())
               : incumbent_.cutoff();
}

bool Frontier::has_work() const { return !heap_.empty() && heap_.front().node.bound > threshold(); }

std::int64_t Frontier::spare_nodes() const {
    return options_.node_limit - incumbent_.nodes - leased_quota_;
}

// The incumbent keeps the bound proved so far. The new root does not inherit it, since branching is
// guided by how far bounds fall, and under such a cap none would.
void Frontier::restart() {
    while (!heap_.empty()) pop();
    discarded_ = -kInfinity;
    provisional_ = false;
    push({incumbent_.form.highest, nullptr, nullptr});
}

bool Frontier::can_end() {
    if (incumbent_.must_stop()) return true;
    if (options_.leased_only)
        return !has_work() || taken_ >= quota_ ||
               (taken_ > 0 && incumbent_.stop.elapsed() >= deadline_);
    // The open nodes go first, since until then they lower the bound sooner than a new root would.
    if (provisional_ && busy_ == 0 && !has_work() && !incumbent_.closed()) restart();
    const bool work_left = has_work();
    if (work_left && limit_ == Limit::kUnreached) {
        if (incumbent_.nodes >= options_.node_limit) limit_ = Limit::kNodes;
        if (double(start_bytes_ + node_bytes_) > options_.memory_limit) limit_ = Limit::kMemory;
    }
    return limit_ != Limit::kUnreached || (!work_left && busy_ == 0);
}

std::optional<Node> Frontier::take(Index worker, Relaxation& relaxation,
                                   const std::function<bool()>& idle) {
    std::unique_lock lock(mutex_);
    for (bool may_help = true; !over();) {
        if (has_work() && spare_nodes() > 0 && (!delegated_ || heap_.front().node.is_root())) {
            Node node = pop();
            held_[worker] = without_cuts(node);
            ++busy_;
            ++taken_;
            ++incumbent_.nodes;
            return node;
        }
        const auto group =
            std::ranges::find_if(groups_, [](TaskGroup* b) { return b->next < b->size; });
        if (group != groups_.end()) {
            run_task(**group, relaxation, lock);
        } else if (may_help) {
            lock.unlock();
            may_help = idle();
            lock.lock();
        } else {
            // Wakes by itself too, since nothing signals that the stop is due.
            changed_.wait_for(lock, std::chrono::milliseconds(20));
            may_help = true;
        }
    }
    changed_.notify_all();
    return std::nullopt;
}

void Frontier::improve(Index worker, double bound) {
    const std::scoped_lock lock(mutex_);
    held_[worker].bound = std::min(held_[worker].bound, bound);
    publish();
}

void Frontier::narrow(Index worker, std::shared_ptr<const RestrictionPath> path) {
    const std::scoped_lock lock(mutex_);
    held_[worker].path = std::move(path);
}

void Frontier::discard(double bound) {
    const std::scoped_lock lock(mutex_);
    discarded_ = std::max(discarded_, bound);
}

void Frontier::finish(Index worker, std::vector<Node> children) {
    const std::scoped_lock lock(mutex_);
    admit(std::move(children));
    held_[worker] = no_node();
    --busy_;
    publish();
    changed_.notify_all();
}

OpenNodes Frontier::open_nodes() {
    const std::scoped_lock lock(mutex_);
    OpenNodes open_nodes{{}, discarded_, provisional_};
    open_nodes.nodes.reserve(heap_.size() + held_.size());
    for (const Entry& entry : heap_) open_nodes.nodes.push_back(without_cuts(entry.node));
    for (const Node& node : held_)
        if (node.bound > -kInfinity) open_nodes.nodes.push_back(node);
    for (const auto& [id, lease] : leases_)
        for (const Node& node : lease.nodes) open_nodes.nodes.push_back(without_cuts(node));
    return open_nodes;
}

void Frontier::resume(OpenNodes open_nodes) {
    const std::scoped_lock lock(mutex_);
    if (taken_ > 0 || busy_ > 0) throw std::logic_error("the search has begun");
    while (!heap_.empty()) pop();
    discarded_ = open_nodes.discarded;
    provisional_ = open_nodes.provisional;
    resumed_ = true;
    for (Node& node : open_nodes.nodes) push(std::move(node));
    publish();
    // Under a root that was tightened too far, a whole tree would be grown only to be dropped.
    if (provisional_ && !heap_.empty() && heap_.front().node.is_root()) restart();
}

void Frontier::run_task(TaskGroup& group, Relaxation& relaxation,
                        std::unique_lock<std::mutex>& lock) {
    const Index index = group.next++;
    ++group.running;
    lock.unlock();
    std::exception_ptr error;
    try {
        group.task(relaxation, index);
    } catch (...) {
        error = std::current_exception();
    }
    lock.lock();
    if (--group.running == 0) changed_.notify_all();
    if (error) std::rethrow_exception(error);
}

void Frontier::run_in_parallel(Index tasks, const Task& task, Relaxation& relaxation) {
    TaskGroup group{task, tasks};
    std::unique_lock lock(mutex_);
    groups_.push_back(&group);
    changed_.notify_all();
    std::exception_ptr error;
    try {
        while (group.next < group.size) run_task(group, relaxation, lock);
    } catch (...) {
        error = std::current_exception();
    }
    // Other workers use this one's data, so it must outlive their tasks even after an error.
    std::erase(groups_, &group);
    changed_.wait(lock, [&] { return group.running == 0; });
    if (error) std::rethrow_exception(error);
}

bool Frontier::starts_are_full() const {
    return double(start_bytes_) > std::min(kWarmStartBytes, options_.memory_limit / 2);
}

std::shared_ptr<const WarmStart> Frontier::keep(WarmStart start,
                                                std::shared_ptr<const WarmStart> fallback) {
    if (fallback && starts_are_full()) return fallback;
    const std::int64_t bytes = start.bytes() + 2 * kBlockOverhead;
    return metered(std::move(start), bytes, start_bytes_);
}

std::shared_ptr<const RestrictionPath> Frontier::keep(RestrictionPath path) {
    path.restrictions.shrink_to_fit();
    const std::int64_t bytes =
        sizeof(RestrictionPath) + sizeof(Restriction) * path.restrictions.size() + kBlockOverhead;
    return metered(std::move(path), bytes, node_bytes_);
}

namespace {

// Gives each node the warm start of the leased node that it comes from, so that its own can be
// freed.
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
    if (leases_.contains(id) || stride < 1)
        throw std::invalid_argument("no such lease can be made");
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
    if (!entry) throw std::invalid_argument("no such lease");
    --busy_;
    leased_quota_ -= entry.mapped().quota;
    changed_.notify_all();
    return std::move(entry.mapped());
}

void Frontier::complete_lease(Index id, OpenNodes open_nodes, std::int64_t solved) {
    const std::scoped_lock lock(mutex_);
    const Lease lease = end_lease(id);
    if (starts_are_full()) fall_back(open_nodes.nodes, lease.nodes);
    discarded_ = std::max(discarded_, open_nodes.discarded);
    admit(std::move(open_nodes.nodes));
    incumbent_.nodes += solved;
    publish();
}

void Frontier::cancel_lease(Index id) {
    const std::scoped_lock lock(mutex_);
    admit(end_lease(id).nodes);
}

void Frontier::accept_lease(Lease lease, double seconds) {
    const std::scoped_lock lock(mutex_);
    if (!options_.leased_only || busy_ > 0)
        throw std::logic_error("the search cannot take a lease");
    ended_ = false;
    quota_ = lease.quota;
    deadline_ = incumbent_.stop.elapsed() + seconds;
    admit(std::move(lease.nodes));
}

// What this search will not take is discarded. The main search's cutoff may be lower by a rounding,
// and it would then lease out the same node for ever.
std::pair<OpenNodes, std::int64_t> Frontier::return_lease() {
    const std::scoped_lock lock(mutex_);
    OpenNodes open_nodes{{}, std::exchange(discarded_, -kInfinity)};
    while (!heap_.empty()) {
        Node node = pop();
        if (const double bound = std::min(node.bound, incumbent_.upper());
            bound > incumbent_.cutoff()) {
            open_nodes.nodes.push_back(std::move(node));
        } else {
            open_nodes.discarded = std::max(open_nodes.discarded, bound);
        }
    }
    return {std::move(open_nodes), std::exchange(taken_, 0)};
}

}  // namespace efgbnb
