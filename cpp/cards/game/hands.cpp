#include "cards/game/hands.h"

#include <algorithm>

namespace efgbnb {
namespace {

constexpr Index kMostListed = std::numeric_limits<Index>::max() / 2;

}  // namespace

Boards::Boards(std::shared_ptr<const Dealing> rules, std::shared_ptr<const Boards> earlier,
               const Stop& stop)
    : dealing(std::move(rules)), before(std::move(earlier)), round(before ? before->round + 1 : 0) {
    if (round >= dealing->rounds()) throw InputError("there is no further round");
    if (!before) add_boards(0, dealing->start, dealing->symmetries, stop);
    for (Index parent = 0; before && parent < count(before->boards); ++parent)
        add_boards(parent, before->boards[parent].all, before->boards[parent].symmetries, stop);
}

void Boards::add_boards(Index parent, Cards taken, Symmetries symmetries, const Stop& stop) {
    const Deck& deck = dealing->deck;
    for (const auto& [added, kept] :
         deck.canonical_combinations(dealing->dealt[round], taken, symmetries)) {
        if (count(boards) > kMostListed) throw InputError("too many boards");
        if (boards.size() % 256 == 255 && stop.due()) throw OutOfTime();
        boards.push_back({taken | added, added, parent, kept});
        first_hand.push_back(first_hand.back() +
                             deck.count_canonical(dealing->hole_cards, taken | added, kept));
    }
    first_board.push_back(count(boards));
}

Index Boards::cards() const { return dealing->hole_cards + dealing->board_cards(round); }

Index Boards::isomorphic_boards(Index board) const {
    return std::popcount(dealing->symmetries) / std::popcount(boards[board].symmetries);
}

Index Boards::board_after(Index parent, Cards added) const {
    const auto all = boards.begin();
    const auto found = std::ranges::lower_bound(
        all + first_board[parent], all + first_board[parent + 1], added, {}, &Board::added);
    return Index(found - all);
}

std::pair<Index, Symmetries> Boards::find_board(std::span<const Index> board) const {
    const auto older = board.first(board.size() - dealing->dealt[round]);
    const auto [parent, symmetries] =
        before ? before->find_board(older)
               : std::pair(to_cards(older) == dealing->start ? 0 : kNone, dealing->symmetries);
    if (parent == kNone) return {kNone, 0};
    const auto [least, fitting] =
        dealing->deck.least_image(to_cards(board.subspan(older.size())), symmetries);
    return {board_after(parent, least), fitting};
}

std::pair<Index, Index> Boards::find_board_and_hole(std::span<const Index> hand) const {
    if (count(hand) != cards() || !dealing->deck.are_distinct_cards(hand)) return {kNone, kNone};
    const auto [board, symmetries] = find_board(hand.subspan(dealing->hole_cards));
    if (board == kNone) return {kNone, kNone};
    const Cards hole = to_cards(hand.first(dealing->hole_cards));
    return {board, dealing->index_of(dealing->deck.least_image(hole, symmetries).first)};
}

void Boards::write(Index board, Index hole, std::span<std::int8_t> out) const {
    write_cards(dealing->start, write_cards(dealing->holes[hole], out.data()));
    std::int8_t* end = out.data() + out.size();
    for (const Boards* list = this; list; list = list->before.get()) {
        end -= dealing->dealt[list->round];
        write_cards(list->boards[board].added, end);
        board = list->boards[board].parent;
    }
}

Hands::Hands(std::shared_ptr<const Dealing> rules, std::shared_ptr<const Hands> older,
             const Stop& stop)
    : Boards(std::move(rules), older, stop), earlier(std::move(older)) {
    if (first_hand.back() > kMostListed) throw InputError("too many hands");
    hole_of_hand.reserve(first_hand.back() + dealing->holes.size());
    for (Index board = 0; board < count(boards); ++board) {
        if (board % 256 == 255 && stop.due()) throw OutOfTime();
        dealing->list_canonical_holes(boards[board].all, boards[board].symmetries, hole_of_hand);
    }
}

Index Hands::isomorphic_holes(Index board, Index hand) const {
    const Symmetries symmetries = boards[board].symmetries;
    return std::popcount(symmetries) /
           std::popcount(dealing->deck.least_image(hole(hand), symmetries).second);
}

Index Hands::parent(Index board, Index hand) const {
    if (!earlier) return 0;
    const Index above = boards[board].parent;
    return earlier->hand_with(
        above, dealing->least_hole(hole_of_hand[hand], earlier->boards[above].symmetries));
}

Index Hands::hand_with(Index board, Index canonical_hole) const {
    const auto all = hole_of_hand.begin();
    return Index(std::lower_bound(all + first(board), all + first(board + 1), canonical_hole) -
                 all);
}

Index Hands::find(std::span<const Index> hand) const {
    const auto [board, canonical_hole] = find_board_and_hole(hand);
    return board == kNone ? kNone : hand_with(board, canonical_hole);
}

void HandIndexer::move_to(Index board) {
    if (board == board_) return;
    holes_.clear();
    const Boards::Board& cards = boards_.boards[board];
    boards_.dealing->list_canonical_holes(cards.all, cards.symmetries, holes_);
    board_ = board;
}

std::int64_t HandIndexer::index(std::span<const Index> hand) {
    const auto [board, hole] = boards_.find_board_and_hole(hand);
    if (board == kNone) return kNone;
    move_to(board);
    return boards_.first_hand[board] + (std::ranges::lower_bound(holes_, hole) - holes_.begin());
}

void HandIndexer::unindex(std::int64_t index, std::span<std::int8_t> hand) {
    const std::vector<std::int64_t>& first = boards_.first_hand;
    if (index < 0 || index >= first.back()) throw InputError("there is no hand with this index");
    if (board_ == kNone || index < first[board_] || index >= first[board_ + 1])
        move_to(Index(std::ranges::upper_bound(first, index) - first.begin()) - 1);
    boards_.write(board_, holes_[index - first[board_]], hand);
}

}  // namespace efgbnb
