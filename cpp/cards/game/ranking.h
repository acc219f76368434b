// Who wins a showdown.
#pragma once

#include "cards/game/dealing.h"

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

inline Index flush_length(Ranking ranking) {
    return ranking == Ranking::kThreeCard || ranking == Ranking::kBestThree ? 3 : 5;
}

// The higher one wins. The bits from kCategoryShift on count the category, from 0 for a high card.
// The ace is also low in a deck of 13 ranks.
Index strength(const Deck& deck, Ranking ranking, Cards cards);

inline constexpr Index kCategoryShift = 26;

// Sorts the holes of one board by strength. Holes that have the same ranks and the same cards of
// any flush tie, so one of them is ranked for all. It serves one thread.
class HoleSorter {
  public:
    HoleSorter(const Dealing& dealing, Ranking ranking);

    // Fills `order` and `end_of_tie`. Holes that tie stay in the order in which they are given.
    void sort(Cards board, std::span<const std::uint16_t> holes);

    std::vector<std::uint16_t> order;  // positions in `holes`, from the weakest
    Indices end_of_tie;

  private:
    const Dealing& dealing_;
    const Ranking ranking_;
    std::vector<std::int16_t> kind_of_key_;
    std::vector<std::uint16_t> kind_of_position_;
    std::vector<std::int64_t> kinds_;  // each one's strength, with its number in the low 16 bits
    Indices tie_of_kind_, size_of_kind_, next_of_tie_;
};

}  // namespace efgbnb
