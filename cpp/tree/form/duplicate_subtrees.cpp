#include "tree/form/duplicate_subtrees.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "common/key_index.h"

namespace efgbnb {
namespace {

// A smaller matrix has little to gain, and a larger one would overrun a short time limit.
constexpr Index kFewestEntries = 4000, kMostEntries = 1'000'000;
constexpr double kMostKept = 0.9;
// With a larger offset, in units, rounding allowances limit how close the bounds come, and merging
// would widen them.
constexpr double kLargestOffset = 1e4;
// Equal payoffs may have been summed in another order, so they are compared on a grid of this many
// bits more than their allowance. One that stands for another then differs by less than a step,
// from a payoff with less than twice its allowance.
constexpr int kGridBits = 3;
constexpr double kAllowancesOfCopy = (1 << kGridBits) + 3;

// By point: a number that it shares with just those whose subtrees are the same.
Indices kinds_of_points(const SequenceForm& form) {
    const SequenceTree& tree = form.opponent;
    Indices kind(tree.points());
    Reals keys;  // one after another
    std::vector<std::size_t> first_key{0};
    std::vector<std::array<double, 3>> items;
    KeyIndex known;
    for (Index point = tree.points(); point-- > 0;) {
        for (Index t = tree.first_sequence[point]; t < tree.first_sequence[point + 1]; ++t) {
            items.clear();
            for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e) {
                const double error = form.error_of_entry[e], payoff = form.payoff_of_entry[e];
                const double step = error > 0 ? std::ldexp(1, std::ilogb(error) + kGridBits) : 0;
                items.push_back({double(form.own_sequence_of_entry[e]), step,
                                 step > 0 ? std::floor(payoff / step + 0.3) : payoff});
            }
            for (Index next : tree.points_after_sequence[t])
                items.push_back({-1, double(kind[next])});
            std::ranges::sort(items);
            keys.push_back(count(items));
            for (const auto& item : items) keys.insert(keys.end(), item.begin(), item.end());
        }
        const auto key_of = [&](Index k) {
            return RealSpan(keys).subspan(first_key[k], first_key[k + 1] - first_key[k]);
        };
        const Index fresh = count(first_key) - 1;
        first_key.push_back(keys.size());
        KeyHash hash;
        for (double number : key_of(fresh)) hash.add(std::bit_cast<std::uint64_t>(number + 0.0));
        kind[point] = known.find_or_add(
            hash, fresh, [&](Index k) { return std::ranges::equal(key_of(k), key_of(fresh)); });
        if (kind[point] != fresh) {
            first_key.pop_back();
            keys.resize(first_key.back());
        }
    }
    return kind;
}

}  // namespace

void merge_opponent_subtrees(SequenceForm& form) {
    const Index entries = count(form.payoff_of_entry);
    if (entries < kFewestEntries || entries > kMostEntries || !form.refinement_is_exact() ||
        form.is_badly_scaled() || std::abs(form.offset) > kLargestOffset * form.unit)
        return;
    const SequenceTree& tree = form.opponent;
    const Indices kind = kinds_of_points(form);
    SequenceForm merged;
    merged.first_entry = {0};
    // A sequence's new number; how many points of a kind follow it; how many a point stands for.
    Indices image(tree.sequences()), seen(tree.points()), copies_of_point(tree.points());
    const auto keep = [&](Index t, Index times) {
        for (Index e = form.first_entry[t]; e < form.first_entry[t + 1]; ++e) {
            merged.own_sequence_of_entry.push_back(form.own_sequence_of_entry[e]);
            merged.payoff_of_entry.push_back(times * form.payoff_of_entry[e]);
            merged.largest_entry =
                std::max(merged.largest_entry, std::abs(merged.payoff_of_entry.back()));
            merged.error_of_entry.push_back((times > 1 ? times * kAllowancesOfCopy : 1) *
                                            form.error_of_entry[e]);
        }
        merged.first_entry.push_back(count(merged.payoff_of_entry));
        for (Index point : tree.points_after_sequence[t]) ++seen[kind[point]];
        for (Index point : tree.points_after_sequence[t])
            copies_of_point[point] = times * std::exchange(seen[kind[point]], 0);
    };
    keep(0, 1);
    for (Index point = 0; point < tree.points(); ++point) {
        if (copies_of_point[point] == 0) continue;
        const Index first = tree.first_sequence[point], end = tree.first_sequence[point + 1];
        const Index placed =
            merged.opponent.add_point(image[tree.parent_of_point[point]], end - first);
        for (Index t = first; t < end; ++t) {
            image[t] = placed + t - first;
            keep(t, copies_of_point[point]);
        }
    }
    if (merged.opponent.sequences() > kMostKept * tree.sequences() || merged.is_badly_scaled())
        return;
    form.largest_entry = merged.largest_entry;
    merged.opponent.group_points();
    form.opponent = std::move(merged.opponent);
    form.first_entry = std::move(merged.first_entry);
    form.own_sequence_of_entry = std::move(merged.own_sequence_of_entry);
    form.payoff_of_entry = std::move(merged.payoff_of_entry);
    form.error_of_entry = std::move(merged.error_of_entry);
}

}  // namespace efgbnb
