#include "cards/game/hands.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace efgbnb {
namespace {

bool keeps_ranges(const Dealing& dealing, Index permutation) {
    for (Index hole = 0; hole < count(dealing.holes); ++hole) {
        if (dealing.holes[hole] & dealing.start) continue;
        const Cards image = dealing.deck.permuted(dealing.holes[hole], permutation);
        const auto image_index =
            std::ranges::lower_bound(dealing.holes, image) - dealing.holes.begin();
        for (const Reals& range : dealing.ranges)
            if (range[hole] != range[image_index]) return false;
    }
    return true;
}

}  // namespace

Dealing::Dealing(Deck cards, Index hole_size, Indices by_round, Cards fixed,
                 std::array<Reals, 2> weights)
    : deck(std::move(cards)),
      hole_cards(hole_size),
      dealt(std::move(by_round)),
      start(fixed),
      ranges(std::move(weights)) {
    const auto is_sound = [](Index size) { return 0 <= size && size <= 7; };
    if (hole_cards < 1 || hole_cards > 2 || dealt.empty() || start >> deck.size() ||
        !std::ranges::all_of(dealt, is_sound) ||
        std::accumulate(dealt.begin(), dealt.end(), std::popcount(start) + 2 * hole_cards) >
            deck.size())
        throw InputError("these cards cannot be dealt");
    holes = deck.combinations(hole_cards, 0);
    for (const Reals& range : ranges)
        if (range.size() != holes.size() ||
            !std::ranges::all_of(range, [](double weight) { return 0 <= weight && weight <= 2; }))
            throw InputError("a range needs a weight from 0 to 2 for each hole");
    for_each_bit(deck.all_symmetries(), [&](Index permutation) {
        if (deck.permuted(start, permutation) == start && keeps_ranges(*this, permutation))
            symmetries |= 1 << permutation;
    });
}

Hands::Hands(std::shared_ptr<const Dealing> rules, std::shared_ptr<const Hands> before,
             const Stop& stop)
    : dealing(std::move(rules)),
      earlier(std::move(before)),
      round(earlier ? earlier->round + 1 : 0) {
    if (round >= dealing->rounds()) throw InputError("there is no further round");
    if (!earlier) add_boards(0, dealing->start, dealing->symmetries, stop);
    for (Index parent = 0; earlier && parent < count(earlier->boards); ++parent)
        add_boards(parent, earlier->boards[parent].all, earlier->boards[parent].symmetries, stop);
}

void Hands::add_boards(Index parent, Cards taken, Symmetries symmetries, const Stop& stop) {
    const Deck& deck = dealing->deck;
    for (Cards added : deck.combinations(dealing->dealt[round], taken)) {
        const auto [least, kept] = deck.least_image(added, symmetries);
        if (least != added) continue;
        if (size() > std::numeric_limits<Index>::max() / 2) throw InputError("too many hands");
        if (boards.size() % 256 == 255 && stop.due()) throw OutOfTime();
        boards.push_back({taken | added, added, parent, kept});
        for (Index place = 0; place < count(dealing->holes); ++place) {
            const Cards cards = dealing->holes[place];
            if (!(cards & (taken | added)) && deck.least_image(cards, kept).first == cards)
                hole_of_hand.push_back(std::uint16_t(place));
        }
        first_hand.push_back(size());
    }
    first_board.push_back(count(boards));
}

Index Hands::cards() const { return dealing->hole_cards + std::popcount(boards.front().all); }

Index Hands::isomorphic_boards(Index board) const {
    return std::popcount(dealing->symmetries) / std::popcount(boards[board].symmetries);
}

Index Hands::isomorphic_holes(Index board, Index hand) const {
    const Symmetries symmetries = boards[board].symmetries;
    return std::popcount(symmetries) /
           std::popcount(dealing->deck.least_image(hole(hand), symmetries).second);
}

Index Hands::parent(Index board, Index hand) const {
    const Index before = boards[board].parent;
    return earlier ? earlier->find_hole(before, hole(hand), earlier->boards[before].symmetries) : 0;
}

Index Hands::find_hole(Index board, Cards cards, Symmetries symmetries) const {
    const Cards least = dealing->deck.least_image(cards, symmetries).first;
    // Sets of one or two cards are numbered by their highest card first.
    const Index low = std::countr_zero(least), high = std::bit_width(least) - 1;
    const Index place = low == high ? low : high * (high - 1) / 2 + low;
    const auto all = hole_of_hand.begin();
    return Index(std::lower_bound(all + first_hand[board], all + first_hand[board + 1], place) -
                 all);
}

std::pair<Index, Symmetries> Hands::find_board(std::span<const Index> board) const {
    const auto before = board.first(board.size() - dealing->dealt[round]);
    const auto [parent, symmetries] =
        earlier ? earlier->find_board(before)
                : std::pair(to_cards(before) == dealing->start ? 0 : kNone, dealing->symmetries);
    if (parent == kNone) return {kNone, 0};
    const auto [least, fitting] =
        dealing->deck.least_image(to_cards(board.subspan(before.size())), symmetries);
    const auto all = boards.begin();
    const auto found = std::ranges::lower_bound(
        all + first_board[parent], all + first_board[parent + 1], least, {}, &Board::added);
    return {Index(found - all), fitting};
}

Index Hands::find(std::span<const Index> hand) const {
    if (count(hand) != cards() || !dealing->deck.are_distinct_cards(hand)) return kNone;
    const auto [board, symmetries] = find_board(hand.subspan(dealing->hole_cards));
    return board == kNone ? kNone
                          : find_hole(board, to_cards(hand.first(dealing->hole_cards)), symmetries);
}

void Hands::write(Index board, Index hand, std::span<std::int8_t> out) const {
    Index end = count(out);
    const auto put_before = [&](Cards cards) {
        Index at = end -= std::popcount(cards);
        for_each_bit(cards, [&](Index card) { out[at++] = std::int8_t(card); });
    };
    for (const Hands* hands = this; hands; hands = hands->earlier.get()) {
        put_before(hands->boards[board].added);
        board = hands->boards[board].parent;
    }
    put_before(dealing->start);
    put_before(hole(hand));
}

}  // namespace efgbnb
