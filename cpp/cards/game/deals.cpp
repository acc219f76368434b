#include "cards/game/deals.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace efgbnb {
namespace {

// The least total weight of pairs of holes that share no card. Its inverse scales all values, and
// with less would overflow single precision.
constexpr double kLeastPairWeight = 1e-18;

double weight_of_all_pairs(const Dealing& dealing) {
    double total = 0;
    for (Index one = 0; one < count(dealing.holes); ++one) {
        const Cards taken = dealing.holes[one] | dealing.start;
        if (dealing.holes[one] & dealing.start) continue;
        double met = 0;
        for (Index two = 0; two < count(dealing.holes); ++two)
            if (!(dealing.holes[two] & taken)) met += dealing.ranges[1][two];
        total += dealing.ranges[0][one] * met;
    }
    if (total < kLeastPairWeight)
        throw InputError("no hand of one range can meet a hand of the other");
    return total;
}

// Maps each card to a slot for card removal. Cards that a symmetry of the board exchanges share the
// slot of the lowest, and `size` counts them.
struct Slots {
    Slots(const Deck& deck, Symmetries symmetries) {
        for (Index card = 0; card < deck.size(); ++card) {
            const auto [least, kept] = deck.least_image(card_bit(card), symmetries);
            slot[card] = std::uint8_t(std::countr_zero(least));
            size[card] = std::popcount(symmetries) / std::popcount(kept);
        }
    }

    std::uint8_t slot[Deck::kMostCards];
    Index size[Deck::kMostCards];
};

}  // namespace

// Numbers the distinct kernels::Weights. They depend on a hole's weights in the two ranges, its
// number of isomorphic holes and the sizes of its two slots. The last three have at most 4 * 4 * 3
// combinations, so 16 bits number all kinds.
struct Deals::Kinds {
    Kinds(const Dealing& rules, Precisions<WeightsBySeat>& found) : dealing(rules), weights(found) {
        std::map<std::pair<double, double>, Index> first_with;
        for (Index hole = 0; hole < count(dealing.holes); ++hole) {
            const std::pair both{dealing.ranges[0][hole], dealing.ranges[1][hole]};
            like.push_back(first_with.emplace(both, count(first_with)).first->second);
        }
        kind_of_key.assign(first_with.size() * kKeys, kNone);
        add(0, 0, 1, 1);  // for the padding
    }

    std::uint16_t find(Index hole, Index isomorphic_holes, Index one, Index two) {
        Index& kind =
            kind_of_key[like[hole] * kKeys + (isomorphic_holes - 1) * 16 + (one - 1) * 4 + two - 1];
        if (kind == kNone) kind = add(hole, isomorphic_holes, one, two);
        return std::uint16_t(kind);
    }

    Index add(Index hole, Index isomorphic_holes, Index one, Index two) {
        for (Index seat : {0, 1}) {
            const double range = dealing.ranges[seat][hole], whole = range * isomorphic_holes;
            const double self_correction = dealing.hole_cards == 2 ? range : -range;
            weights.f64[seat].push_back({whole, {whole / one, whole / two}, self_correction});
            weights.f32[seat].push_back(
                {float(whole), {float(whole / one), float(whole / two)}, float(self_correction)});
        }
        return count(weights.f64[0]) - 1;
    }

    static constexpr Index kKeys = 12 * 16;
    const Dealing& dealing;
    Precisions<WeightsBySeat>& weights;
    Indices like, kind_of_key;
};

Deals::Deals(std::shared_ptr<const Hands> last, Ranking ranking, const Stop& stop)
    : rounds(last->round + 1) {
    const Dealing& dealing = *last->dealing;
    if (count(rounds) != dealing.rounds()) throw InputError("these are not the last round's hands");
    for (auto hands = last; hands; hands = hands->earlier) rounds[hands->round].hands = hands;
    Kinds kinds(dealing, weights);
    double chance = 1 / weight_of_all_pairs(dealing);
    Index left = dealing.deck.size() - 2 * dealing.hole_cards - std::popcount(dealing.start);
    Indices row_of_parent{0};
    for (Round& round : rounds) {
        for (Index card = 1; card <= dealing.dealt[round.hands->round]; ++card)
            chance = chance * card / left--;
        round.chance = chance;
        for (Index board = 0; board < count(round.hands->boards); ++board) {
            if (board % 256 == 255 && stop.due()) throw OutOfTime();
            add_board(round, board, row_of_parent, ranking, kinds);
        }
        if (&round == &rounds.back()) break;
        row_of_parent.assign(round.hands->size(), kNone);
        for (Index board = 0; board < round.boards(); ++board)
            for (Index row = 0; row < round.rows_of_board[board]; ++row)
                row_of_parent[round.hand_of_row[round.first_row[board] + row]] = row;
    }
    own_row_.resize(most_rows);
    std::iota(own_row_.begin(), own_row_.end(), 0);
}

void Deals::add_board(Round& round, Index board, const Indices& row_of_parent, Ranking ranking,
                      Kinds& kinds) {
    const Hands& hands = *round.hands;
    const Dealing& dealing = *hands.dealing;
    const bool shown = &round == &rounds.back();
    std::vector<std::pair<Index, Index>> order;  // strength and hand
    for (Index hand = hands.first_hand[board]; hand < hands.first_hand[board + 1]; ++hand) {
        const Index hole = hands.hole_of_hand[hand];
        if (dealing.ranges[0][hole] == 0 && dealing.ranges[1][hole] == 0) continue;
        const Cards cards = hands.hole(hand) | hands.boards[board].all;
        order.emplace_back(shown ? strength(dealing.deck, ranking, cards) : 0, hand);
    }
    std::ranges::sort(order);

    const Slots slots(dealing.deck, hands.boards[board].symmetries);
    double weight[2] = {};
    round.first_tie.push_back(count(round.end_of_tie));
    for (Index row = 0; row < count(order); ++row) {
        const Index hand = order[row].second;
        const Index one = std::countr_zero(hands.hole(hand)),
                    two = std::bit_width(hands.hole(hand)) - 1;
        const std::uint16_t kind =
            kinds.find(hands.hole_of_hand[hand], hands.isomorphic_holes(board, hand),
                       slots.size[one], slots.size[two]);
        round.hand_of_row.push_back(hand);
        round.parent_of_row.push_back(row_of_parent[hands.parent(board, hand)]);
        round.holding_of_row.push_back({{slots.slot[one], slots.slot[two]}, kind});
        if (row + 1 == count(order) || order[row + 1].first != order[row].first)
            round.end_of_tie.push_back(row + 1);
        for (Index seat : {0, 1}) weight[seat] += weights.f64[seat][kind].whole;
    }
    const Index end = round.rows() + padded(count(order));
    round.hand_of_row.resize(end, kNone);
    round.parent_of_row.resize(end);
    round.holding_of_row.resize(end);
    round.first_row.push_back(end);
    round.rows_of_board.push_back(count(order));
    most_rows = std::max(most_rows, padded(count(order)));
    for (Index seat : {0, 1}) round.weight[seat] += hands.isomorphic_boards(board) * weight[seat];
    pair_weight += round.chance * hands.isomorphic_boards(board) * weight[0] * weight[1];
}

kernels::Board Deals::board(Index round, Index board) const {
    const Round& dealt = rounds[round];
    const Index first = dealt.first_row[board];
    return {dealt.rows_of_board[board], dealt.parent_of_row.data() + first,
            dealt.holding_of_row.data() + first, dealt.end_of_tie.data() + dealt.first_tie[board],
            dealt.hands->dealing->hole_cards};
}

kernels::Board Deals::same_board(Index round, Index number) const {
    kernels::Board rows = board(round, number);
    rows.parent = own_row_.data();
    return rows;
}

Reals Deals::hand_probabilities(Index round, Index seat) const {
    const Round& dealt = rounds[round];
    Reals probability(dealt.rows());
    for (Index board = 0; board < dealt.boards(); ++board) {
        const double scale = dealt.hands->isomorphic_boards(board) / dealt.weight[seat];
        for (Index row = dealt.first_row[board]; row < dealt.first_row[board + 1]; ++row)
            probability[row] = scale * weights.f64[seat][dealt.holding_of_row[row].kind].whole;
    }
    return probability;
}

}  // namespace efgbnb
