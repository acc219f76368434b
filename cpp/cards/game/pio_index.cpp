#include "cards/game/pio_index.h"

#include <algorithm>

namespace efgbnb {

PioIndexer::PioIndexer(const Deck& deck, Index hole_cards, Indices board)
    : deck_(deck), hole_cards_(hole_cards), board_(std::move(board)) {
    if (hole_cards < 1 || hole_cards > 2 || !deck.are_distinct_cards(board_))
        throw InputError("these cards cannot be dealt");
    holes_ = deck.combinations(hole_cards, 0);
}

std::int64_t PioIndexer::index(std::span<const Index> hand) const {
    if (count(hand) != cards() || !deck_.are_distinct_cards(hand) ||
        to_cards(hand.subspan(hole_cards_)) != to_cards(board_))
        return kNone;
    return std::ranges::lower_bound(holes_, to_cards(hand.first(hole_cards_))) - holes_.begin();
}

void PioIndexer::unindex(std::int64_t index, std::span<std::int8_t> hand) const {
    if (index < 0 || index >= size()) throw InputError("an index is out of range");
    auto out = hand.begin();
    for_each_bit(holes_[index], [&](Index card) { *out++ = std::int8_t(card); });
    for (Index card : board_) *out++ = std::int8_t(card);
}

}  // namespace efgbnb
