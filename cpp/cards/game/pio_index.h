// PioSOLVER's order of the holes on one fixed board: by the higher card, then by the lower.
#pragma once

#include "cards/game/deck.h"

namespace efgbnb {

// It has an index for every hole, also for those that the board blocks. A hand is a hole and then
// the board.
class PioIndexer {
  public:
    PioIndexer(const Deck& deck, Index hole_cards, Indices board);

    std::int64_t size() const { return count(holes_); }
    Index cards() const { return hole_cards_ + count(board_); }

    // kNone unless these are different cards of the deck, with this board in any order.
    std::int64_t index(std::span<const Index> hand) const;
    void unindex(std::int64_t index, std::span<std::int8_t> hand) const;

  private:
    const Deck deck_;
    const Index hole_cards_;
    const Indices board_;
    std::vector<Cards> holes_;  // in increasing order, which is PioSOLVER's
};

}  // namespace efgbnb
