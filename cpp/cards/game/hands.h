// The canonical boards and hands of each round. They are numbered by board and then by hole, each
// in increasing order. Stored buckets and strategies rely on that.
#pragma once

#include <memory>

#include "cards/game/dealing.h"
#include "common/stop.h"

namespace efgbnb {

// One round's boards, with the number of each one's first hand.
class Boards {
  public:
    struct Board {
        Cards all, added;
        Index parent;           // in the round before
        Symmetries symmetries;  // the permutations that leave each round's cards as they are
    };

    // The first round's if there is no `earlier`. Throws OutOfTime once the stop is due.
    Boards(std::shared_ptr<const Dealing> dealing, std::shared_ptr<const Boards> earlier,
           const Stop& stop);

    Index cards() const;  // in a hand: its hole and the board so far
    // How many boards a canonical one stands for, itself included.
    Index isomorphic_boards(Index board) const;

    // The canonical board that adds these cards to a board of the round before.
    Index board_after(Index parent, Cards added) const;
    // The canonical board of a hand, which is a hole and then the board as dealt, and the canonical
    // hole on it. The board is kNone if the cards are no hand of this round.
    std::pair<Index, Index> find_board_and_hole(std::span<const Index> hand) const;
    // The inverse, with the cards of the hole and of each round in increasing order.
    void write(Index board, Index hole, std::span<std::int8_t> out) const;

    const std::shared_ptr<const Dealing> dealing;
    const std::shared_ptr<const Boards> before;
    const Index round;
    std::vector<Board> boards;
    Indices first_board{0};  // by board of the round before, with one entry past the last
    std::vector<std::int64_t> first_hand{0};  // by board, likewise

  private:
    void add_boards(Index parent, Cards taken, Symmetries symmetries, const Stop& stop);
    // The canonical board, and the permutations that take the given cards to it.
    std::pair<Index, Symmetries> find_board(std::span<const Index> board) const;
};

// The boards with a list of all their hands.
class Hands : public Boards {
  public:
    Hands(std::shared_ptr<const Dealing> dealing, std::shared_ptr<const Hands> earlier,
          const Stop& stop);

    Index size() const { return count(hole_of_hand); }
    Index first(Index board) const { return Index(first_hand[board]); }
    Cards hole(Index hand) const { return dealing->holes[hole_of_hand[hand]]; }

    // How many holes a canonical hand stands for on its board, its own included.
    Index isomorphic_holes(Index board, Index hand) const;
    // The hand of the round before that this one came from.
    Index parent(Index board, Index hand) const;
    // The hand with these cards, or kNone.
    Index find(std::span<const Index> hand) const;

    const std::shared_ptr<const Hands> earlier;
    std::vector<std::uint16_t> hole_of_hand;

  private:
    Index hand_with(Index board, Index canonical_hole) const;
};

// Numbers the hands of a round that has too many to list. It keeps the holes of the last board that
// it met, so it is quickest on hands that come in order, and serves one thread.
class HandIndexer {
  public:
    explicit HandIndexer(const Boards& boards) : boards_(boards) {}

    Index cards() const { return boards_.cards(); }
    // kNone if the cards are no hand.
    std::int64_t index(std::span<const Index> hand);
    void unindex(std::int64_t index, std::span<std::int8_t> hand);

  private:
    void move_to(Index board);

    const Boards& boards_;
    Index board_ = kNone;
    std::vector<std::uint16_t> holes_;
};

}  // namespace efgbnb
