// slumbot2019's order of hands: by its canonical boards, and then by every hole that a board
// leaves.
#pragma once

#include "cards/game/deck.h"

namespace efgbnb {

// Suits are compared by the ranks that they have in the flop, then in each later round, and last in
// the hole. In a canonical hand the first suit is the greatest. Boards are listed by the board
// before, and then in increasing order of the new cards.
class SlumbotIndexer {
  public:
    // `dealt` has the number of new board cards in each round after the first.
    SlumbotIndexer(const Deck& deck, Index hole_cards, Indices dealt);

    std::int64_t size() const { return std::int64_t(holes_.size()) * count(rounds_.back().boards); }
    Index cards() const { return hole_cards_ + board_cards_; }

    // The row of a hand's canonical form, or kNone unless these are different cards of the deck. On
    // a symmetric board the other forms of a hole have rows too, which `unindex` gives.
    std::int64_t index(std::span<const Index> hand) const;
    void unindex(std::int64_t index, std::span<std::int8_t> hand) const;

  private:
    // By suit: its ranks as bits, with those of each round above those of the next.
    using Codes = std::array<std::uint64_t, Deck::kMostSuits>;
    struct Board {
        Cards added;
        Index parent;
    };
    struct Round {
        std::vector<Board> boards;
        Indices first_board;  // by board of the round before, with one entry past the last
    };

    Codes with(Codes codes, Cards more) const;
    void list_boards(Index round, Cards taken, const Codes& codes);

    const Deck deck_;
    const Index hole_cards_;
    const Indices dealt_;
    Index board_cards_ = 0;
    std::vector<Round> rounds_;
    std::vector<Cards> holes_;  // of a deck without the board's cards, in increasing order
};

}  // namespace efgbnb
