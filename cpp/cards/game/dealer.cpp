#include "cards/game/dealer.h"

#include <map>

namespace efgbnb {
namespace {

// A kind of row is told by a hole's weights in the two ranges, its number of isomorphic holes and
// the sizes of its two slots. The last three have at most 4 * 4 * 3 combinations in one game, so 16
// bits number all kinds.
constexpr Index kKindKeys = 12 * 16;

// Maps each card to a slot for card removal. Cards that a symmetry of the board exchanges share the
// slot of the lowest, and `size` counts them.
struct Slots {
    Slots(const Deck& deck, Symmetries symmetries) {
        for (Index suit = 0; suit < deck.suits; ++suit) {
            const auto [least, kept] = deck.least_image(card_bit(suit), symmetries);
            for (Index lowest = 0; lowest < deck.size(); lowest += deck.suits) {
                slot[lowest + suit] = std::uint8_t(lowest + std::countr_zero(least));
                size[lowest + suit] = std::popcount(symmetries) / std::popcount(kept);
            }
        }
    }

    std::uint8_t slot[Deck::kMostCards];
    Index size[Deck::kMostCards];
};

}  // namespace

Dealer::Dealer(const Dealing& dealing, Ranking ranking)
    : dealing_(dealing), sorter_(dealing, ranking) {
    std::map<std::pair<double, double>, Index> first_with;
    for (Index hole = 0; hole < count(dealing.holes); ++hole) {
        const std::pair both{dealing.ranges[0][hole], dealing.ranges[1][hole]};
        like_of_hole_.push_back(both == std::pair(0.0, 0.0)
                                    ? kNone
                                    : first_with.emplace(both, count(first_with)).first->second);
    }
    kind_of_key_.assign(first_with.size() * kKindKeys, kNone);
    add_kind(0, 0, 1, 1);  // for the padding
}

void Dealer::deal(const DealtBoard* earlier, std::pair<Cards, Symmetries> added,
                  DealtBoard& board) {
    board.earlier = earlier;
    board.round = earlier ? earlier->round + 1 : 0;
    board.all = (earlier ? earlier->all : dealing_.start) | added.first;
    std::tie(board.added, board.symmetries) = added;
    order_rows(board);

    const Index rows = board.rows(), symmetries = std::popcount(board.symmetries);
    const Slots slots(dealing_.deck, board.symmetries);
    board.parent_of_row.assign(padded(rows), 0);
    board.bucket_of_row.assign(padded(rows), 0);
    board.holding_of_row.assign(padded(rows), {});
    for (Index row = 0; row < rows; ++row) {
        const Index hole = board.hole_of_row[row];
        const auto [low, high] = dealing_.cards_of_hole[hole];
        Index keeping = 1;
        for_each_bit(board.symmetries & ~1u, [&](Index permutation) {
            keeping += dealing_.permuted_hole(hole, permutation) == hole;
        });
        const Index isomorphic_holes = keeping == 1 ? symmetries : symmetries / keeping;
        board.holding_of_row[row] = {
            {slots.slot[low], slots.slot[high]},
            kind_of(hole, isomorphic_holes, slots.size[low], slots.size[high])};
        if (earlier) board.parent_of_row[row] = earlier->row_of_hole[hole];
    }
    if (board.round + 1 == dealing_.rounds()) return;
    board.row_of_hole.resize(dealing_.holes.size());
    for (Index row = 0; row < rows; ++row)
        for_each_bit(board.symmetries, [&](Index permutation) {
            board.row_of_hole[dealing_.permuted_hole(board.hole_of_row[row], permutation)] =
                std::int16_t(row);
        });
}

void Dealer::order_rows(DealtBoard& board) {
    holes_.clear();
    dealing_.list_canonical_holes(board.all, board.symmetries, holes_);
    places_.resize(holes_.size());
    Index rows = 0;
    for (Index place = 0; place < count(holes_); ++place) {
        holes_[rows] = holes_[place];
        places_[rows] = std::uint16_t(place);
        rows += like_of_hole_[holes_[place]] != kNone;
    }
    holes_.resize(rows);
    places_.resize(rows);
    board.hole_of_row = holes_;
    board.place_of_row = places_;
    board.end_of_tie.assign(rows > 0, rows);
    if (board.round + 1 < dealing_.rounds()) return;
    sorter_.sort(board.all, holes_);
    board.end_of_tie = sorter_.end_of_tie;
    for (Index row = 0; row < rows; ++row) {
        board.hole_of_row[row] = holes_[sorter_.order[row]];
        board.place_of_row[row] = places_[sorter_.order[row]];
    }
}

std::uint16_t Dealer::kind_of(Index hole, Index isomorphic_holes, Index one, Index two) {
    Index& kind = kind_of_key_[like_of_hole_[hole] * kKindKeys + (isomorphic_holes - 1) * 16 +
                               (one - 1) * 4 + two - 1];
    if (kind == kNone) kind = add_kind(hole, isomorphic_holes, one, two);
    return std::uint16_t(kind);
}

Index Dealer::add_kind(Index hole, Index isomorphic_holes, Index one, Index two) {
    for (Index seat : {0, 1}) {
        const double range = dealing_.ranges[seat][hole], whole = range * isomorphic_holes;
        const double self_correction = dealing_.hole_cards == 2 ? range : -range;
        weights.f64[seat].push_back({whole, {whole / one, whole / two}, self_correction});
        weights.f32[seat].push_back(
            {float(whole), {float(whole / one), float(whole / two)}, float(self_correction)});
    }
    return count(weights.f64[0]) - 1;
}

}  // namespace efgbnb
