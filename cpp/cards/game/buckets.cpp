#include "cards/game/buckets.h"

#include <algorithm>
#include <numeric>

#include "common/key_index.h"

namespace efgbnb {

Buckets::Buckets(const Deals& deals, const std::vector<Indices>& bucket_of_hand) {
    if (bucket_of_hand.size() != deals.rounds.size())
        throw InputError("each round needs its buckets");
    for (Index number = 0; number < count(deals.rounds); ++number) {
        const Deals::Round& round = deals.rounds[number];
        const Indices& given = bucket_of_hand[number];
        const Index hands = round.hands->size();
        if (!given.empty() && (count(given) != hands || std::ranges::min(given) < 0 ||
                               std::ranges::max(given) >= 1 << 30))
            throw InputError("each hand needs a bucket");
        per_hand &= given.empty();
        sizes.push_back(given.empty() ? hands : std::ranges::max(given) + 1);
        for (Index& bucket : of_row.emplace_back(round.hand_of_row))
            bucket = bucket == kNone ? 0 : given.empty() ? bucket : given[bucket];
    }
}

Buckets::Buckets(const Deals& deals, Index seat) {
    const Reals& range = deals.dealing->ranges[seat];
    for (const Deals::Round& round : deals.rounds) {
        const std::vector<std::uint16_t>& holes = round.hands->hole_of_hand;
        const auto is_held = [&](Index hole) { return range[hole] > 0; };
        const Index held = Index(std::ranges::count_if(holes, is_held));
        sizes.push_back(held + (held < count(holes)));
        Indices &buckets = of_row.emplace_back(round.rows()), bucket_of_place;
        for (Index board = 0, next = 0; board < round.boards(); ++board) {
            const Index first = round.hands->first(board), row = round.first_row[board];
            bucket_of_place.clear();
            for (Index hand = first; hand < round.hands->first(board + 1); ++hand)
                bucket_of_place.push_back(is_held(holes[hand]) ? next++ : held);
            for (Index at = row; at < row + round.rows_of_board[board]; ++at)
                buckets[at] = bucket_of_place[round.hand_of_row[at] - first];
        }
    }
}

Refinement::Refinement(const Deals& deals, const Buckets& buckets) {
    for (Index number = 0; number < count(deals.rounds); ++number) {
        const Deals::Round& round = deals.rounds[number];
        Indices found(round.rows()), &before = parent.emplace_back(), &now = current.emplace_back();
        std::vector<bool> seen(buckets.sizes[number]);
        KeyIndex index;
        for (Index board = 0; board < round.boards(); ++board) {
            const Index first = round.first_row[board];
            const Index above =
                number ? deals.rounds[number - 1].first_row[round.hands->boards[board].parent] : 0;
            for (Index row = first; row < first + round.rows_of_board[board]; ++row) {
                const Index earlier = number ? of_row.back()[above + round.parent_of_row[row]] : 0;
                const Index bucket = buckets.of_row[number][row];
                found[row] = index.find_or_add(
                    KeyHash().add(earlier).add(bucket), count(now),
                    [&](Index known) { return before[known] == earlier && now[known] == bucket; });
                if (found[row] < count(now)) continue;
                before.push_back(earlier);
                now.push_back(bucket);
                adds_nothing &= !seen[bucket];
                seen[bucket] = true;
            }
        }
        sizes.push_back(count(now));
        of_row.push_back(std::move(found));
        before.resize(padded(count(now)));
        if (buckets.locked_as.empty()) continue;
        Indices& keys = locked_as.emplace_back(padded(count(now)));
        for (Index at = 0; at < count(now); ++at) keys[at] = buckets.locked_as[number][now[at]];
    }
    itself.resize(padded(std::ranges::max(sizes)));
    std::iota(itself.begin(), itself.end(), 0);
}

bool are_weights(RealSpan items) {
    return std::ranges::all_of(items, [](double item) { return 0 <= item && item <= 1e38; });
}

bool are_weights(std::span<const float> items) {
    return std::ranges::all_of(items, [](float item) { return 0 <= item && item <= 1e38f; });
}

bool are_weights(std::span<const Half> items) {
    constexpr std::uint16_t kFirstInfinite = 0x7c00, kMinusZero = 0x8000;
    std::uint16_t is_wrong = 0;
    for (Half item : items) is_wrong |= item.bits >= kFirstInfinite && item.bits != kMinusZero;
    return !is_wrong;
}

StrategyLayout::StrategyLayout(const Betting& betting, Index seat, const Indices& buckets_of_round)
    : first_of_node{0} {
    for (Index node = 0; node < betting.nodes(); ++node) {
        const std::int64_t width = betting.mover[node] == seat ? betting.width(node) : 0;
        first_of_node.push_back(size() + width * buckets_of_round[betting.round[node]]);
    }
}

ActionSets StrategyLayout::sets(const Betting& betting) const {
    if (size() > std::numeric_limits<Index>::max()) throw InputError("the strategy is too large");
    ActionSets result;
    for (Index node = 0; node < betting.nodes(); ++node)
        while (result.actions() < first_of_node[node + 1])
            result.first_action.push_back(result.actions() + betting.width(node));
    return result;
}

}  // namespace efgbnb
