#include "cards/game/isomorphism.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace efgbnb {
namespace {

constexpr Index kBitsPerCount = 4, kMostCardsInGroup = 28;
// Leaves room for the products inside `binomial`.
constexpr double kMostIndices = 0x1p60;

std::int64_t binomial(std::int64_t items, Index chosen) {
    if (items < chosen) return 0;
    std::int64_t ways = 1;
    for (Index step = 1; step <= chosen; ++step) ways = ways * (items - chosen + step) / step;
    return ways;
}

std::int64_t multisets(std::int64_t kinds, Index size) { return binomial(kinds + size - 1, size); }

// The largest number below `end` for which binomial(number, chosen) is at most `index`. This is one
// step of inverting a colexicographic index.
std::int64_t largest_fitting(std::int64_t index, Index chosen, std::int64_t end) {
    std::int64_t low = chosen - 1;
    while (low + 1 < end) {
        const std::int64_t middle = low + (end - low) / 2;
        if (binomial(middle, chosen) <= index)
            low = middle;
        else
            end = middle;
    }
    return low;
}

}  // namespace

WaughIndexer::WaughIndexer(Deck deck, Indices group_sizes)
    : deck_(std::move(deck)), group_sizes_(std::move(group_sizes)) {
    if (group_sizes_.empty() || count(group_sizes_) > kMostGroups)
        throw InputError("a hand has 1 to 5 groups of cards");
    double hands = 1;  // with no use of symmetry, so no fewer than the indices
    for (Index size : group_sizes_) {
        if (size < 1 || size > kMostCardsInGroup || cards_ + size > deck_.size())
            throw InputError("these cards cannot be dealt");
        hands *= double(binomial(deck_.size() - cards_, size));
        cards_ += size;
    }
    if (hands > kMostIndices) throw InputError("there are too many hands for an index of 64 bits");

    Configuration partial{};
    list_configurations(partial, 0, group_sizes_);
    std::ranges::sort(configurations_);
    for (const Configuration& configuration : configurations_) {
        std::int64_t block = 1;
        for (Index suit = 0, end; suit < deck_.suits; suit = end) {
            end = end_of_run(configuration, suit);
            block *= multisets(suit_size(configuration[suit]), end - suit);
        }
        first_index_.push_back(size() + block);
    }
}

Index WaughIndexer::count_in(Counts counts, Index group) const {
    const Index shift = kBitsPerCount * (count(group_sizes_) - 1 - group);
    return Index(counts >> shift) & ((1 << kBitsPerCount) - 1);
}

// `left` has each group's cards that the suits before `suit` have not taken.
void WaughIndexer::list_configurations(Configuration& partial, Index suit, Indices left) {
    if (suit == deck_.suits) {
        if (std::ranges::max(left) == 0) configurations_.push_back(partial);
        return;
    }
    const std::function<void(Index, Counts, Index)> take = [&](Index group, Counts counts,
                                                               Index free_ranks) {
        if (group == count(left)) {
            partial[suit] = counts;
            if (suit == 0 || counts <= partial[suit - 1])
                list_configurations(partial, suit + 1, left);
            return;
        }
        const Index most = left[group], least = suit + 1 == deck_.suits ? most : 0;
        for (Index taken = least; taken <= std::min(most, free_ranks); ++taken) {
            left[group] = most - taken;
            take(group + 1, counts << kBitsPerCount | Counts(taken), free_ranks - taken);
        }
        left[group] = most;
    };
    take(0, 0, deck_.ranks);
}

Index WaughIndexer::end_of_run(const Configuration& configuration, Index suit) const {
    Index end = suit + 1;
    while (end < deck_.suits && configuration[end] == configuration[suit]) ++end;
    return end;
}

std::int64_t WaughIndexer::suit_size(Counts counts) const {
    std::int64_t ways = 1;
    for (Index group = 0, free_ranks = deck_.ranks; group < count(group_sizes_); ++group) {
        ways *= binomial(free_ranks, count_in(counts, group));
        free_ranks -= count_in(counts, group);
    }
    return ways;
}

// Each group's ranks have a colexicographic index among those that the earlier groups left. These
// are the digits of a number whose first digit is the lowest.
std::int64_t WaughIndexer::suit_index(const RanksByGroup& ranks) const {
    std::int64_t index = 0, radix = 1;
    std::uint32_t used = 0;
    for (Index group = 0; group < count(group_sizes_); ++group) {
        Index chosen = 0;
        for_each_bit(ranks[group], [&](Index rank) {
            const Index position = rank - std::popcount(used & ((1u << rank) - 1));
            index += radix * binomial(position, ++chosen);
        });
        radix *= binomial(deck_.ranks - std::popcount(used), chosen);
        used |= ranks[group];
    }
    return index;
}

WaughIndexer::RanksByGroup WaughIndexer::suit_ranks(Counts counts, std::int64_t index) const {
    RanksByGroup ranks{};
    std::uint32_t unused = (1u << deck_.ranks) - 1;
    for (Index group = 0; group < count(group_sizes_); ++group) {
        const Index free_ranks = std::popcount(unused);
        const std::int64_t radix = binomial(free_ranks, count_in(counts, group));
        std::int64_t digit = index % radix;
        index /= radix;
        for (Index chosen = count_in(counts, group); chosen > 0; --chosen) {
            const std::int64_t position = largest_fitting(digit, chosen, free_ranks);
            digit -= binomial(position, chosen);
            std::uint32_t from_position = unused;
            for (Index skipped = 0; skipped < position; ++skipped)
                from_position &= from_position - 1;
            ranks[group] |= 1u << std::countr_zero(from_position);
        }
        unused &= ~ranks[group];
    }
    return ranks;
}

std::int64_t WaughIndexer::index(std::span<const Index> hand) const {
    if (count(hand) != cards_) return kNone;
    std::array<RanksByGroup, Deck::kMostSuits> ranks_of_suit{};
    Cards seen = 0;
    for (Index group = 0, at = 0; group < count(group_sizes_); ++group) {
        for (const Index end = at + group_sizes_[group]; at < end; ++at) {
            const Index card = hand[at];
            if (card < 0 || card >= deck_.size() || (seen & card_bit(card))) return kNone;
            seen |= card_bit(card);
            ranks_of_suit[card % deck_.suits][group] |= 1u << card / deck_.suits;
        }
    }

    // Each suit's counts and index. Those that the deck lacks have no cards, and so come last.
    std::array<std::pair<Counts, std::int64_t>, Deck::kMostSuits> suits{};
    for (Index suit = 0; suit < deck_.suits; ++suit) {
        Counts counts = 0;
        for (Index group = 0; group < count(group_sizes_); ++group)
            counts = counts << kBitsPerCount | Counts(std::popcount(ranks_of_suit[suit][group]));
        suits[suit] = {counts, suit_index(ranks_of_suit[suit])};
    }
    std::ranges::sort(suits, std::greater{});
    Configuration configuration;
    std::ranges::transform(suits, configuration.begin(), [](auto suit) { return suit.first; });

    const auto block = std::ranges::lower_bound(configurations_, configuration);
    std::int64_t result = first_index_[block - configurations_.begin()], radix = 1;
    for (Index suit = 0, end; suit < deck_.suits; suit = end) {
        end = end_of_run(configuration, suit);
        // Adding j to the j-th smallest member turns a multiset into a set.
        for (Index j = 0; j < end - suit; ++j)
            result += radix * binomial(suits[end - 1 - j].second + j, j + 1);
        radix *= multisets(suit_size(configuration[suit]), end - suit);
    }
    return result;
}

void WaughIndexer::unindex(std::int64_t index, std::span<std::int8_t> hand) const {
    if (index < 0 || index >= size()) throw InputError("there is no hand with this index");
    const auto block = std::ranges::upper_bound(first_index_, index) - first_index_.begin() - 1;
    const Configuration& configuration = configurations_[block];
    index -= first_index_[block];

    std::array<Cards, kMostGroups> cards_of_group{};
    for (Index suit = 0; suit < deck_.suits;) {
        const Index end = end_of_run(configuration, suit);
        const std::int64_t ways = suit_size(configuration[suit]);
        const std::int64_t radix = multisets(ways, end - suit);
        std::int64_t digit = index % radix;
        index /= radix;
        for (; suit < end; ++suit) {
            const Index j = end - 1 - suit;
            const std::int64_t member = j == 0 ? digit : largest_fitting(digit, j + 1, ways + j);
            digit -= binomial(member, j + 1);
            const RanksByGroup ranks = suit_ranks(configuration[suit], member - j);
            for (Index group = 0; group < count(group_sizes_); ++group)
                for_each_bit(ranks[group], [&](Index rank) {
                    cards_of_group[group] |= card_bit(rank * deck_.suits + suit);
                });
        }
    }
    Index at = 0;
    for (Cards cards : cards_of_group)
        for_each_bit(cards, [&](Index card) { hand[at++] = std::int8_t(card); });
}

}  // namespace efgbnb
