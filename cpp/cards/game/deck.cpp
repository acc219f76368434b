#include "cards/game/deck.h"

#include <algorithm>

namespace efgbnb {
namespace {

template <class Use>
void combine(Cards chosen, Index more, Index below, Cards taken, Use use) {
    if (more == 0) return use(chosen);
    for (Index card = 0; card < below; ++card)
        if (!(taken & card_bit(card))) combine(chosen | card_bit(card), more - 1, card, taken, use);
}

}  // namespace

Deck::Deck(Index rank_count, Index suit_count) : ranks(rank_count), suits(suit_count) {
    if (ranks < 1 || ranks > kMostRanks || suits < 1 || suits > kMostSuits)
        throw InputError("a deck has 1 to 13 ranks and 1 to 4 suits");
    for (Index rank = 0; rank < ranks; ++rank) first_suit_ |= card_bit(rank * suits);
    std::array<Index, kMostSuits> order{0, 1, 2, 3};
    do permutations_.push_back(order);
    while (std::next_permutation(order.begin(), order.begin() + std::min(suits, kMostSuits)));
}

std::pair<Cards, Symmetries> Deck::least_image(Cards cards, Symmetries symmetries) const {
    std::pair<Cards, Symmetries> least{~Cards(0), 0};
    for_each_bit(symmetries, [&](Index permutation) {
        const Cards image = permuted(cards, permutation);
        if (image < least.first) least = {image, 0};
        if (image == least.first) least.second |= Symmetries(1) << permutation;
    });
    return least;
}

std::vector<Cards> Deck::combinations(Index wanted, Cards taken) const {
    std::vector<Cards> found;
    combine(0, wanted, size(), taken, [&](Cards cards) { found.push_back(cards); });
    return found;
}

std::vector<std::pair<Cards, Symmetries>> Deck::canonical_combinations(
    Index wanted, Cards taken, Symmetries symmetries) const {
    std::vector<std::pair<Cards, Symmetries>> found;
    combine(0, wanted, size(), taken, [&](Cards cards) {
        Symmetries kept = 0;
        for (Symmetries left = symmetries; left; left &= left - 1) {
            const Cards image = permuted(cards, std::countr_zero(left));
            if (image < cards) return;
            kept |= Symmetries(image == cards) << std::countr_zero(left);
        }
        found.emplace_back(cards, kept);
    });
    return found;
}

// By Burnside's lemma, it is the mean number of sets that a permutation leaves as they are: those
// of cards that stay in place, and pairs of cards that swap places.
Index Deck::count_canonical(Index wanted, Cards taken, Symmetries symmetries) const {
    Index total = 0;
    for_each_bit(symmetries, [&](Index permutation) {
        const auto& image = permutations_[permutation];
        Index in_place = 0, swapped = 0;
        for (Index suit = 0; suit < suits; ++suit) {
            const Index left = std::popcount(~taken >> suit & first_suit_);
            if (image[suit] == suit)
                in_place += left;
            else if (image[image[suit]] == suit)
                swapped += left;
        }
        total += wanted == 1 ? in_place : in_place * (in_place - 1) / 2 + swapped / 2;
    });
    return total / std::popcount(symmetries);
}

}  // namespace efgbnb
