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

// A card's part of a hole's key is the card itself if its suit can matter, and else this plus its
// rank.
constexpr Index kFirstRankKey = Deck::kMostCards, kCardKeys = kFirstRankKey + Deck::kMostRanks;

Index code(Index category, Ranks deciding, Ranks kickers = 0) {
    return category << kCategoryShift | Index(deciding << Deck::kMostRanks | kickers);
}

}  // namespace

Index strength(const Deck& deck, Ranking ranking, Cards cards) {
    const bool short_deck = ranking == Ranking::kShortDeck;
    const Index length = flush_length(ranking);
    const bool five = length == 5;
    // With fewer than five ranks, one ace would count at both ends of a run.
    const bool ace_is_low = deck.ranks == Deck::kMostRanks || (short_deck && deck.ranks >= 5);
    const Ranks low_ace = ace_is_low ? Ranks(1) << (deck.ranks - 1) : 0;
    const Index counted = ranking == Ranking::kBestThree ? 3 : 5;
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

HoleSorter::HoleSorter(const Dealing& dealing, Ranking ranking)
    : dealing_(dealing), ranking_(ranking) {}

void HoleSorter::sort(Cards board, std::span<const std::uint16_t> holes) {
    const Deck& deck = dealing_.deck;
    Index on_board[Deck::kMostSuits] = {};
    for_each_bit(board, [&](Index card) { ++on_board[card % deck.suits]; });
    // By card, and by whether the other hole card has its suit.
    std::uint8_t key_of_card[Deck::kMostCards][2], suit_of_card[Deck::kMostCards];
    for (Index rank = 0, card = 0; rank < deck.ranks; ++rank) {
        for (Index suit = 0; suit < deck.suits; ++suit, ++card) {
            suit_of_card[card] = std::uint8_t(suit);
            for (Index suited : {0, 1}) {
                const bool flush = on_board[suit] + 1 + suited >= flush_length(ranking_);
                key_of_card[card][suited] = std::uint8_t(flush ? card : kFirstRankKey + rank);
            }
        }
    }

    kind_of_key_.assign(kCardKeys * kCardKeys, kNone);
    kind_of_position_.resize(holes.size());
    size_of_kind_.assign(holes.size(), 0);
    kinds_.clear();
    for (Index position = 0; position < count(holes); ++position) {
        const auto [low, high] = dealing_.cards_of_hole[holes[position]];
        const bool suited = suit_of_card[low] == suit_of_card[high];
        std::int16_t& kind =
            kind_of_key_[key_of_card[high][suited] * kCardKeys + key_of_card[low][suited]];
        if (kind == kNone) {
            kind = std::int16_t(kinds_.size());
            const Cards cards = board | dealing_.holes[holes[position]];
            kinds_.push_back(std::int64_t(strength(deck, ranking_, cards)) << 16 | kind);
        }
        kind_of_position_[position] = kind;
        ++size_of_kind_[kind];
    }

    std::ranges::sort(kinds_);
    tie_of_kind_.resize(kinds_.size());
    end_of_tie.clear();
    next_of_tie_.clear();
    for (Index at = 0, end = 0; at < count(kinds_); ++at) {
        if (at == 0 || kinds_[at] >> 16 != kinds_[at - 1] >> 16) {
            next_of_tie_.push_back(end);
            end_of_tie.push_back(end);
        }
        const Index kind = kinds_[at] & 0xffff;
        tie_of_kind_[kind] = count(end_of_tie) - 1;
        end += size_of_kind_[kind];
        end_of_tie.back() = end;
    }
    order.resize(holes.size());
    for (Index position = 0; position < count(holes); ++position)
        order[next_of_tie_[tie_of_kind_[kind_of_position_[position]]]++] = std::uint16_t(position);
}

}  // namespace efgbnb
