// Who wins a showdown.
#pragma once

#include "cards/game/deck.h"

namespace efgbnb {

enum class Ranking {
    kFiveCard,
    // Straights and flushes take three cards, and rank: straight flush, three of a kind, straight,
    // flush, pair. Further cards count as they do with five.
    kThreeCard,
    // Likewise, but only the best three cards count.
    kBestThree,
    // As with five cards, but a flush beats a full house, and the ace also plays just below the
    // deck's lowest rank: A6789 is a straight in a deck of 36.
    kShortDeck,
};

// The higher one wins. The bits from kCategoryShift on count the category, from 0 for a high card.
// The ace is also low in a deck of 13 ranks.
Index strength(const Deck& deck, Ranking ranking, Cards cards);

inline constexpr Index kCategoryShift = 26;

}  // namespace efgbnb
