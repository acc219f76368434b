#include "cards/game/deck.h"

#include <algorithm>

namespace efgbnb {
namespace {

void combine(Cards chosen, Index more, Index below, Cards taken, std::vector<Cards>& found) {
    if (more == 0) return found.push_back(chosen);
    for (Index card = 0; card < below; ++card)
        if (!(taken & card_bit(card)))
            combine(chosen | card_bit(card), more - 1, card, taken, found);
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
    combine(0, wanted, size(), taken, found);
    return found;
}

}  // namespace efgbnb
