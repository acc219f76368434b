#include "cards/game/slumbot_index.h"

#include <functional>
#include <numeric>

namespace efgbnb {

SlumbotIndexer::SlumbotIndexer(const Deck& deck, Index hole_cards, Indices dealt)
    : deck_(deck), hole_cards_(hole_cards), dealt_(std::move(dealt)), rounds_(dealt_.size() + 1) {
    const bool is_sound = std::ranges::all_of(dealt_, [](Index n) { return 1 <= n && n <= 3; });
    if (!is_sound || dealt_.size() > 3 || hole_cards < 1 || hole_cards > 2)
        throw InputError("slumbot2019 does not deal these cards");
    board_cards_ = std::accumulate(dealt_.begin(), dealt_.end(), 0);
    if (cards() > deck.size() || board_cards_ > 5)
        throw InputError("slumbot2019 does not deal these cards");
    holes_ = deck.combinations(hole_cards, ~Cards(0) << (deck.size() - board_cards_));
    rounds_[0].boards.push_back({0, kNone});
    list_boards(1, 0, {});
    for (Round& round : rounds_) round.first_board.push_back(count(round.boards));
}

SlumbotIndexer::Codes SlumbotIndexer::with(Codes codes, Cards more) const {
    for (std::uint64_t& code : codes) code <<= Deck::kMostRanks;
    for_each_bit(more, [&](Index card) { codes[card % deck_.suits] |= 1u << card / deck_.suits; });
    return codes;
}

void SlumbotIndexer::list_boards(Index round, Cards taken, const Codes& codes) {
    if (round == count(rounds_)) return;
    Round& list = rounds_[round];
    const Index parent = count(list.first_board);
    list.first_board.push_back(count(list.boards));
    for (Cards added : deck_.combinations(dealt_[round - 1], taken)) {
        const Codes longer = with(codes, added);
        if (!std::ranges::is_sorted(longer, std::greater())) continue;
        list.boards.push_back({added, parent});
        list_boards(round + 1, taken | added, longer);
    }
}

std::int64_t SlumbotIndexer::index(std::span<const Index> hand) const {
    if (count(hand) != cards() || !deck_.are_distinct_cards(hand)) return kNone;
    Codes codes{};
    Index place = hole_cards_;
    for (Index size : dealt_) {
        codes = with(codes, to_cards(hand.subspan(place, size)));
        place += size;
    }
    codes = with(codes, to_cards(hand.first(hole_cards_)));
    std::ranges::sort(codes, std::greater());

    // The canonical cards of a round, where the hole counts as the round after the last.
    const auto cards_of = [&](Index round) {
        const Index shift = Deck::kMostRanks * (count(rounds_) - round);
        Cards found = 0;
        for (Index suit = 0; suit < deck_.suits; ++suit)
            for_each_bit(codes[suit] >> shift & ((1u << Deck::kMostRanks) - 1),
                         [&](Index rank) { found |= card_bit(rank * deck_.suits + suit); });
        return found;
    };
    Index board = 0;
    Cards taken = 0;
    for (Index round = 1; round < count(rounds_); ++round) {
        const Round& list = rounds_[round];
        const Cards added = cards_of(round);
        const auto all = list.boards.begin();
        board = Index(std::ranges::lower_bound(all + list.first_board[board],
                                               all + list.first_board[board + 1], added, {},
                                               &Board::added) -
                      all);
        taken |= added;
    }
    const Cards hole = cards_of(count(rounds_));
    const auto place_in_rest = [&](Index card) {
        return card - std::popcount(taken & (card_bit(card) - 1));
    };
    const Index low = place_in_rest(std::countr_zero(hole));
    const Index high = place_in_rest(std::bit_width(hole) - 1);
    return board * std::int64_t(holes_.size()) + (low == high ? low : high * (high - 1) / 2 + low);
}

void SlumbotIndexer::unindex(std::int64_t index, std::span<std::int8_t> hand) const {
    if (index < 0 || index >= size()) throw InputError("an index is out of range");
    Index board = Index(index / count(holes_)), end = cards();
    Cards taken = 0;
    for (Index round = count(dealt_); round > 0; --round) {
        const auto [added, parent] = rounds_[round].boards[board];
        end -= dealt_[round - 1];
        write_cards(added, &hand[end]);
        taken |= added;
        board = parent;
    }
    for_each_bit(holes_[index % count(holes_)], [&, place = 0](Index card) mutable {
        for_each_bit(taken, [&](Index shown) { card += shown <= card; });
        hand[place++] = std::int8_t(card);
    });
}

}  // namespace efgbnb
