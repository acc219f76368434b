#include "cards/game/ranking.h"

#include <algorithm>

namespace efgbnb {
namespace {

using Ranks = std::uint32_t;  // a bit for each

Ranks highest(Ranks ranks, Index many) {
    for (Index extra = std::popcount(ranks) - many; extra > 0; --extra) ranks &= ranks - 1;
    return ranks;
}

// Grows with the top card of the best run; 0 if there is none. `low_ace` is the rank that also
// plays below the lowest, if any does.
Ranks straight(Ranks ranks, Index length, Ranks low_ace) {
    Ranks run = ranks << 1 | Ranks((ranks & low_ace) != 0);
    for (Index step = 1; step < length; ++step) run &= run >> 1;
    return std::bit_width(run);
}

Index code(Index category, Ranks deciding, Ranks kickers = 0) {
    return category << kCategoryShift | Index(deciding << Deck::kMostRanks | kickers);
}

}  // namespace

Index strength(const Deck& deck, Ranking ranking, Cards cards) {
    const bool short_deck = ranking == Ranking::kShortDeck;
    const bool five = ranking == Ranking::kFiveCard || short_deck;
    // With fewer than five ranks, one ace would count at both ends of a run.
    const bool ace_is_low = deck.ranks == Deck::kMostRanks || (short_deck && deck.ranks >= 5);
    const Ranks low_ace = ace_is_low ? Ranks(1) << (deck.ranks - 1) : 0;
    const Index length = five ? 5 : 3, counted = ranking == Ranking::kBestThree ? 3 : 5;
    Ranks of_suit[Deck::kMostSuits] = {}, held = 0, pairs = 0, trips = 0, quads = 0;
    for_each_bit(cards, [&](Index card) { of_suit[card % deck.suits] |= 1 << card / deck.suits; });
    Ranks flush = 0, straight_flush = 0;
    for (Ranks ranks : of_suit) {
        quads |= trips & ranks;
        trips |= pairs & ranks;
        pairs |= held & ranks;
        held |= ranks;
        if (std::popcount(ranks) < length) continue;
        flush = std::max(flush, highest(ranks, length));
        straight_flush = std::max(straight_flush, straight(ranks, length, low_ace));
    }
    const Ranks four = highest(quads, 1), three = highest(trips, 1);
    const Ranks run = straight(held, length, low_ace);

    if (straight_flush) return code(8, straight_flush);
    if (four && counted == 5) return code(7, four, highest(held & ~four, 1));
    if (flush && short_deck) return code(6, flush);
    if (three && pairs != three && counted == 5)
        return code(short_deck ? 5 : 6, three, highest(pairs & ~three, 1));
    if (three && !five) return code(5, three);
    if (run && !five) return code(4, run);
    if (flush) return code(five ? 5 : 3, flush);
    if (run) return code(4, run);
    if (three) return code(3, three, highest(held & ~three, 2));
    const Ranks paired = highest(pairs, counted / 2);
    const Index pair_count = std::popcount(paired);
    return code(pair_count, paired, highest(held & ~paired, counted - 2 * pair_count));
}

}  // namespace efgbnb
