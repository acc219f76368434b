#include "search/frontier.h"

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
    return {new T(std::move(object)),
            [bytes, &meter](const T* held) { meter -= bytes, delete held; }};
}

std::int64_t bytes_of(const Node& node) {
    return 2 * sizeof(Node) + node.cuts.size() * (sizeof(Cut) + 2 * kBlockOverhead);
}

}  // namespace

Frontier::Frontier(Ledger& ledger, const SearchOptions& options, Node root)
    : ledger_(ledger), options_(options), held_(options.workers, -kInfinity) {
    push(std::move(root));
}

void Frontier::push(Node node) {
    node_bytes_ += bytes_of(node);
    heap_.push_back({std::move(node), pushed_++});
    std::push_heap(heap_.begin(), heap_.end());
}

void Frontier::publish() {
    double bound = std::max(discarded_, std::ranges::max(held_));
    if (!heap_.empty()) bound = std::max(bound, heap_.front().node.bound);
    ledger_.prove(bound);
}

bool Frontier::over() {
    if (ledger_.stop.due() || ledger_.upper() <= ledger_.cutoff()) return true;
    const bool work_left = !heap_.empty() && heap_.front().node.bound > ledger_.cutoff();
    if (work_left && limit_ == Limit::kUnreached) {
        if (ledger_.nodes >= options_.node_limit) limit_ = Limit::kNodes;
        if (double(start_bytes_ + node_bytes_) > options_.memory_limit) limit_ = Limit::kMemory;
    }
    return limit_ != Limit::kUnreached || (!work_left && busy_ == 0);
}

std::optional<Node> Frontier::take(Index worker, Relaxation& relaxation) {
    std::unique_lock lock(mutex_);
    while (!over()) {
        if (!heap_.empty() && heap_.front().node.bound > ledger_.cutoff()) {
            std::pop_heap(heap_.begin(), heap_.end());
            Node node = std::move(heap_.back().node);
            heap_.pop_back();
            node_bytes_ -= bytes_of(node);
            held_[worker] = node.bound;
            ++busy_, ++ledger_.nodes;
            return node;
        }
        const auto batch =
            std::ranges::find_if(batches_, [](Batch* b) { return b->next < b->size; });
        if (batch != batches_.end()) {
            run_task(**batch, relaxation, lock);
        } else {
            // Wakes by itself too, since nothing signals that the stop is due.
            changed_.wait_for(lock, std::chrono::milliseconds(20));
        }
    }
    changed_.notify_all();
    return std::nullopt;
}

void Frontier::improve(Index worker, double bound) {
    const std::scoped_lock lock(mutex_);
    held_[worker] = std::min(held_[worker], bound);
    publish();
}

void Frontier::discard(double bound) {
    const std::scoped_lock lock(mutex_);
    discarded_ = std::max(discarded_, bound);
}

void Frontier::finish(Index worker, std::vector<Node> children) {
    const std::scoped_lock lock(mutex_);
    for (Node& child : children) {
        if (child.bound > ledger_.cutoff()) {
            push(std::move(child));
        } else {
            discarded_ = std::max(discarded_, child.bound);
        }
    }
    held_[worker] = -kInfinity;
    --busy_;
    publish();
    changed_.notify_all();
}

void Frontier::run_task(Batch& batch, Relaxation& relaxation, std::unique_lock<std::mutex>& lock) {
    const Index index = batch.next++;
    ++batch.running;
    lock.unlock();
    std::exception_ptr error;
    try {
        batch.task(relaxation, index);
    } catch (...) {
        error = std::current_exception();
    }
    lock.lock();
    if (--batch.running == 0) changed_.notify_all();
    if (error) std::rethrow_exception(error);
}

void Frontier::share(Index tasks, const Task& task, Relaxation& relaxation) {
    Batch batch{task, tasks};
    std::unique_lock lock(mutex_);
    batches_.push_back(&batch);
    changed_.notify_all();
    std::exception_ptr error;
    try {
        while (batch.next < batch.size) run_task(batch, relaxation, lock);
    } catch (...) {
        error = std::current_exception();
    }
    // Helpers use this worker's data, so it must outlive their tasks even after an error.
    std::erase(batches_, &batch);
    changed_.wait(lock, [&] { return batch.running == 0; });
    if (error) std::rethrow_exception(error);
}

std::shared_ptr<const WarmStart> Frontier::keep(WarmStart start,
                                                std::shared_ptr<const WarmStart> fallback) {
    if (fallback && double(start_bytes_) > std::min(kWarmStartBytes, options_.memory_limit / 2))
        return fallback;
    const std::int64_t bytes = start.bytes() + 2 * kBlockOverhead;
    return metered(std::move(start), bytes, start_bytes_);
}

std::shared_ptr<const Trail> Frontier::keep(Trail trail) {
    trail.restrictions.shrink_to_fit();
    const std::int64_t bytes =
        sizeof(Trail) + sizeof(Restriction) * trail.restrictions.size() + kBlockOverhead;
    return metered(std::move(trail), bytes, node_bytes_);
}

}  // namespace efgbnb
