#include "cards/passes/locks.h"

#include <algorithm>
#include <cmath>

namespace efgbnb {
namespace {

// Divides a locked row by its sum, as a pass does any other. Returns false for a free one.
bool normalise(std::span<double> row) {
    if (std::ranges::all_of(row, [](double p) { return std::isnan(p); })) return false;
    double sum = 0;
    for (double p : row) sum += p >= 0 ? p : kInfinity;
    if (!(0.5 < sum && sum < 1.5)) throw InputError("a lock is not a distribution");
    for (double& p : row) p /= sum;
    return true;
}

}  // namespace

Locks::Locks(const Betting& betting, const std::vector<Block>& blocks, Index seat, Buckets buckets,
             std::vector<Reals> rows_of_node)
    : buckets_(std::move(buckets)),
      rows_of_node_(std::move(rows_of_node)),
      of_node_(betting.nodes()),
      by_bucket_(buckets_.sizes.size()),
      leave_no_choice_(true) {
    if (count(rows_of_node_) != betting.nodes()) throw InputError("each node needs its locks");
    for (Index node = 0; node < betting.nodes(); ++node) {
        Reals& rows = rows_of_node_[node];
        const std::size_t width = betting.mover[node] == seat ? betting.width(node) : 0;
        leave_no_choice_ &= width == 0 || !rows.empty();
        if (rows.empty()) continue;
        const bool by_bucket = rows.size() != width;
        if (by_bucket && rows.size() != width * buckets_.sizes[betting.round[node]])
            throw InputError("a lock does not fit its node");
        for (std::size_t first = 0; first < rows.size(); first += width)
            leave_no_choice_ &= normalise({&rows[first], width});
        of_node_[node] = {rows.data(), by_bucket ? std::int64_t(width) : 0};
        if (by_bucket) by_bucket_[betting.round[node]] = true;
    }
    for (const Block& block : blocks) {
        std::vector<kernels::Lock>& locks = of_point_.emplace_back();
        for (Index node : block.sides[seat].node_of_point) locks.push_back(of_node_[node]);
    }
}

Buckets Locks::keyed(const Deals& deals, Index seat, Buckets buckets) const {
    for (Index round = 0; round < count(by_bucket_); ++round) {
        Indices& keys = buckets.locked_as.emplace_back(padded(buckets.sizes[round]), kNone);
        for (Index row = 0; by_bucket_[round] && row < deals.rounds[round].rows(); ++row) {
            const Index kind = deals.rounds[round].holding_of_row[row].kind;
            if (deals.weights.f64[seat][kind].whole == 0) continue;
            Index& key = keys[buckets.of_row[round][row]];
            if (key != kNone && key != buckets_.of_row[round][row])
                throw InputError("the locks tell apart two hands of one bucket");
            key = buckets_.of_row[round][row];
        }
        std::ranges::replace(keys, kNone, 0);
    }
    return buckets;
}

}  // namespace efgbnb
