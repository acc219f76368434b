// What a game deals, and which permutations of the suits change nothing in it.
#pragma once

#include "cards/game/deck.h"

namespace efgbnb {

// A *hole* is one player's private cards. A subgame starts with the fixed board `start`, and each
// seat has a range: a weight for each hole.
//
// Of all boards or hands that differ only in suits, the *canonical* one is the least, compared
// round by round and then by hole.
class Dealing {
  public:
    // With one hole card, both are that card.
    struct HoleCards {
        std::uint8_t low, high;
    };

    Dealing(Deck deck, Index hole_cards, Indices dealt, Cards start, std::array<Reals, 2> ranges);

    Index rounds() const { return count(dealt); }
    // The cards on the board by then, `start` included.
    Index board_cards(Index round) const;
    // The sum, over the pairs of holes that can be dealt together, of the product of their weights.
    double weight_of_pairs() const;

    // The position of these cards in `holes`.
    Index index_of(Cards hole) const {
        return index_of(std::countr_zero(hole), std::bit_width(hole) - 1);
    }
    Index permuted_hole(Index hole, Index permutation) const {
        return image_of_hole_[permutation * count(holes) + hole];
    }
    // The least image of a hole under these permutations, which must include the identity.
    Index least_hole(Index hole, Symmetries among) const {
        Index least = hole;
        for_each_bit(among & ~1u, [&](Index permutation) {
            least = std::min(least, permuted_hole(hole, permutation));
        });
        return least;
    }
    // Appends the holes that are canonical on a board with these cards and symmetries.
    void list_canonical_holes(Cards board, Symmetries among,
                              std::vector<std::uint16_t>& found) const;

    // Writes the canonical form of a hand of this round, which is a hole and then the board as
    // dealt. Returns false if the cards are no such hand.
    bool canonicalise(Index round, std::span<const Index> hand, std::span<std::int8_t> out) const;

    Deck deck;
    Index hole_cards;
    Indices dealt;  // by round: the new board cards, apart from `start`
    Cards start;
    std::vector<Cards> holes;  // in increasing order
    std::vector<HoleCards> cards_of_hole;
    std::array<Reals, 2> ranges;  // by hole
    Symmetries symmetries = 0;    // the permutations that change neither `start` nor a range

  private:
    static Index index_of(Index low, Index high) {
        return low == high ? low : high * (high - 1) / 2 + low;
    }
    bool keeps_ranges(Index permutation) const;

    std::vector<std::uint16_t> image_of_hole_;  // by permutation and hole
};

}  // namespace efgbnb
