// The boards and hands of each round, up to suit symmetry.
#pragma once

#include <memory>

#include "cards/game/deck.h"
#include "common/stop.h"

namespace efgbnb {

// What is dealt. A *hole* is one player's private cards. A subgame starts with the fixed board
// `start`, and each seat has a range: a weight for each hole.
struct Dealing {
    Dealing(Deck deck, Index hole_cards, Indices dealt, Cards start, std::array<Reals, 2> ranges);

    Index rounds() const { return count(dealt); }

    Deck deck;
    Index hole_cards;
    Indices dealt;  // by round: the new board cards, apart from `start`
    Cards start;
    std::vector<Cards> holes;     // in increasing order
    std::array<Reals, 2> ranges;  // by hole
    Symmetries symmetries = 0;    // the permutations that change neither `start` nor a range
};

// Of all boards or hands that differ only in suits, the canonical one is the least, compared round
// by round and then by hole. They are listed in that order. Stored buckets and strategies rely on
// it.
class Hands {
  public:
    struct Board {
        Cards all, added;
        Index parent;           // in the round before
        Symmetries symmetries;  // the permutations that leave each round's cards as they are
    };

    // The first round's if there is no `earlier`. Throws OutOfTime once the stop is due.
    Hands(std::shared_ptr<const Dealing> dealing, std::shared_ptr<const Hands> earlier,
          const Stop& stop);

    Index size() const { return count(hole_of_hand); }
    Index cards() const;  // in a hand: its hole and the board so far
    Cards hole(Index hand) const { return dealing->holes[hole_of_hand[hand]]; }

    // How many boards a canonical board stands for, and how many holes a canonical hand does on its
    // board. Each count includes the canonical one.
    Index isomorphic_boards(Index board) const;
    Index isomorphic_holes(Index board, Index hand) const;

    // The hand of the round before that this one came from.
    Index parent(Index board, Index hand) const;

    // The hand with these cards: the hole and then the board as dealt. kNone if there is none.
    Index find(std::span<const Index> hand) const;
    // The inverse, with the cards of the hole and of each round in increasing order.
    void write(Index board, Index hand, std::span<std::int8_t> out) const;

    const std::shared_ptr<const Dealing> dealing;
    const std::shared_ptr<const Hands> earlier;
    const Index round;
    std::vector<Board> boards;
    Indices first_board{0};  // by board of the round before, with one entry past the last
    Indices first_hand{0};   // by board, likewise
    std::vector<std::uint16_t> hole_of_hand;

  private:
    void add_boards(Index parent, Cards taken, Symmetries symmetries, const Stop& stop);
    // The canonical board, and the permutations that take the given cards to it.
    std::pair<Index, Symmetries> find_board(std::span<const Index> board) const;
    Index find_hole(Index board, Cards hole, Symmetries symmetries) const;
};

}  // namespace efgbnb
