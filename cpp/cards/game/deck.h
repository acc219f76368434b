// Cards, and the symmetry of their suits.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "common/types.h"

namespace efgbnb {

// A set of cards, with a bit for each. A card is rank * suits + suit.
using Cards = std::uint64_t;
// A set of permutations of the suits, with a bit for each.
using Symmetries = std::uint32_t;

inline Cards card_bit(Index card) { return Cards(1) << card; }

inline Cards to_cards(std::span<const Index> list) {
    Cards cards = 0;
    for (Index card : list) cards |= card_bit(card);
    return cards;
}

// Calls `use` with the position of each bit that is set, from the lowest.
template <class Bits, class Use>
void for_each_bit(Bits bits, Use use) {
    for (; bits; bits &= bits - 1) use(std::countr_zero(bits));
}

// Writes the cards in increasing order, and returns the position after the last.
inline std::int8_t* write_cards(Cards cards, std::int8_t* out) {
    for_each_bit(cards, [&](Index card) { *out++ = std::int8_t(card); });
    return out;
}

class Deck {
  public:
    static constexpr Index kMostRanks = 13, kMostSuits = 4, kMostCards = kMostRanks * kMostSuits;

    Deck(Index ranks, Index suits);

    Index size() const { return ranks * suits; }
    Symmetries all_symmetries() const { return (Symmetries(1) << permutations_.size()) - 1; }

    bool are_distinct_cards(std::span<const Index> list) const {
        const auto in_deck = [&](Index card) { return 0 <= card && card < size(); };
        return std::ranges::all_of(list, in_deck) && std::popcount(to_cards(list)) == count(list);
    }

    Cards permuted(Cards cards, Index permutation) const {
        Cards result = 0;
        for (Index suit = 0; suit < suits; ++suit)
            result |= (cards >> suit & first_suit_) << permutations_[permutation][suit];
        return result;
    }

    Index permuted_card(Index card, Index permutation) const {
        return card - card % suits + permutations_[permutation][card % suits];
    }

    // The least image of the cards under these permutations, and the permutations that give it.
    std::pair<Cards, Symmetries> least_image(Cards cards, Symmetries symmetries) const;

    // All sets of `size` cards with none of `taken`, in increasing order.
    std::vector<Cards> combinations(Index size, Cards taken) const;

    // One of each class of those sets that the permutations take to each other: the least, with the
    // permutations that leave it as it is.
    std::vector<std::pair<Cards, Symmetries>> canonical_combinations(Index size, Cards taken,
                                                                     Symmetries symmetries) const;
    // How many that gives for a `size` of 1 or 2. The permutations must form a group that leaves
    // `taken` as it is.
    Index count_canonical(Index size, Cards taken, Symmetries symmetries) const;

    const Index ranks, suits;

  private:
    Cards first_suit_ = 0;
    std::vector<std::array<Index, kMostSuits>> permutations_;  // the first changes nothing
};

}  // namespace efgbnb
