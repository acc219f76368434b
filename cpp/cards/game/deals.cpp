#include "cards/game/deals.h"

#include <algorithm>
#include <numeric>

namespace efgbnb {
namespace {

// The least total weight of pairs of holes that share no card. Its inverse scales all values, and
// with less would overflow single precision.
constexpr double kLeastPairWeight = 1e-18;

// The ways to choose so many of these cards.
double ways_to_choose(Index cards, Index chosen) {
    double ways = 1;
    for (Index card = 1; card <= chosen; ++card) ways = ways * cards-- / card;
    return ways;
}

void add_held_rows(const DealtBoard& board, const Reals& range, Deals::Held& held) {
    const Index first = held.slots();
    Index row = 0, not_held = kNone;
    for (Index end : board.end_of_tie) {
        for (; row < end; ++row) {
            if (range[board.hole_of_row[row]] > 0)
                held.row_of_slot.push_back(std::uint16_t(row));
            else
                not_held = row;
        }
        held.end_of_tie.push_back(count(held.row_of_slot) - first);
    }
    const Index size = count(held.row_of_slot) - first;
    // If the seat holds every row, the board's own padding serves.
    for (Index slot = size; slot < padded(size); ++slot)
        held.row_of_slot.push_back(std::uint16_t(not_held == kNone ? slot : not_held));
    held.slots_of_board.push_back(size);
    held.first_slot.push_back(count(held.row_of_slot));
}

}  // namespace

Deals::Deals(std::shared_ptr<const Dealing> rules, Ranking order)
    : dealing(std::move(rules)),
      ranking(order),
      rounds(dealing->rounds()),
      own_row_(padded(count(dealing->holes))) {
    std::iota(own_row_.begin(), own_row_.end(), 0);
    Index held = 0;
    for (Index hole = 0; hole < count(dealing->holes); ++hole)
        held += dealing->ranges[0][hole] > 0 || dealing->ranges[1][hole] > 0;
    most_rows = padded(held);
    find_chances();
    count_following();
}

Deals::Deals(std::shared_ptr<const Hands> last, Ranking order, const Stop& stop)
    : Deals(last->dealing, order) {
    if (last->round + 1 != count(rounds)) throw InputError("these are not the last round's hands");
    for (auto hands = last; hands; hands = hands->earlier) {
        rounds[hands->round].hands = hands;
        rounds[hands->round].most_following = 0;
    }
    most_rows = 0;
    Dealer dealer(*dealing, ranking);
    std::vector<DealtBoard> stack(rounds.size());
    store(dealer, stack, nullptr, 0, stop);
    weights = std::move(dealer.weights);
}

void Deals::find_chances() {
    const Index hole_cards = dealing->hole_cards;
    // Sums of the two seats' weights over the pairs of holes with a given card in common, and over
    // those with two.
    double whole[2] = {}, with_card[2][Deck::kMostCards] = {}, one_shared = 0, two_shared = 0;
    for (Index hole = 0; hole < count(dealing->holes); ++hole) {
        if (dealing->holes[hole] & dealing->start) continue;
        for (Index seat : {0, 1}) {
            const double weight = dealing->ranges[seat][hole];
            whole[seat] += weight;
            for_each_bit(dealing->holes[hole],
                         [&](Index card) { with_card[seat][card] += weight; });
        }
        if (hole_cards == 2) two_shared += dealing->ranges[0][hole] * dealing->ranges[1][hole];
    }
    for (Index card = 0; card < dealing->deck.size(); ++card)
        one_shared += with_card[0][card] * with_card[1][card];

    weight_of_pairs = dealing->weight_of_pairs();
    if (weight_of_pairs < kLeastPairWeight)
        throw InputError("no hand of one range can meet a hand of the other");
    double chance = 1 / weight_of_pairs;
    Index left = dealing->deck.size() - 2 * hole_cards - std::popcount(dealing->start);
    for (Index number = 0; number < count(rounds); ++number) {
        const Index dealt = dealing->dealt[number];
        chance /= ways_to_choose(left, dealt);
        one_shared *= ways_to_choose(left + 1, dealt);
        two_shared *= ways_to_choose(left + 2, dealt);
        for (Index seat : {0, 1}) {
            whole[seat] *= ways_to_choose(left + hole_cards, dealt);
            rounds[number].weight[seat] = whole[seat];
        }
        rounds[number].chance = chance;
        rounds[number].overlap = chance * (one_shared + 3 * two_shared);
        left -= dealt;
    }
}

// The count is exact up to the first round with several boards, and ignores symmetry after that.
void Deals::count_following() {
    const Deck& deck = dealing->deck;
    Cards taken = dealing->start;
    Symmetries symmetries = dealing->symmetries;
    bool has_one_board = true;
    for (Index number = 0; number < count(rounds); ++number) {
        const Index dealt = dealing->dealt[number];
        const Index left = deck.size() - dealing->board_cards(number) + dealt;
        rounds[number].most_following = ways_to_choose(left, dealt);
        if (!has_one_board) continue;
        const auto boards = deck.canonical_combinations(dealt, taken, symmetries);
        rounds[number].most_following = double(boards.size());
        has_one_board = boards.size() == 1;
        taken |= boards[0].first;
        symmetries = boards[0].second;
    }
}

// Stores the boards that follow `earlier`, which is board `parent` of its round. Depth first is the
// order in which every round's boards are numbered. `stack` has room for one of each round left.
void Deals::store(Dealer& dealer, std::span<DealtBoard> stack, const DealtBoard* earlier,
                  Index parent, const Stop& stop) {
    Round& round = rounds[earlier ? earlier->round + 1 : 0];
    const Hands& hands = *round.hands;
    const Index first = hands.first_board[parent], end = hands.first_board[parent + 1];
    round.most_following = std::max<double>(round.most_following, end - first);
    DealtBoard& dealt = stack.front();
    const auto append = [](auto& all, const auto& more) {
        all.insert(all.end(), more.begin(), more.end());
    };
    for (Index board = first; board < end; ++board) {
        if (board % 256 == 255 && stop.due()) throw OutOfTime();
        dealer.deal(earlier, {hands.boards[board].added, hands.boards[board].symmetries}, dealt);
        round.first_tie.push_back(count(round.end_of_tie));
        append(round.end_of_tie, dealt.end_of_tie);
        append(round.parent_of_row, dealt.parent_of_row);
        append(round.holding_of_row, dealt.holding_of_row);
        for (Index place : dealt.place_of_row)
            round.hand_of_row.push_back(hands.first(board) + place);
        round.hand_of_row.resize(round.parent_of_row.size(), kNone);
        round.first_row.push_back(count(round.parent_of_row));
        round.rows_of_board.push_back(dealt.rows());
        for (Index seat : {0, 1}) add_held_rows(dealt, dealing->ranges[seat], round.held[seat]);
        most_rows = std::max(most_rows, padded(dealt.rows()));
        if (stack.size() > 1) store(dealer, stack.subspan(1), &dealt, board, stop);
    }
}

kernels::Board Deals::board(Index round, Index board) const {
    const Round& dealt = rounds[round];
    const Index first = dealt.first_row[board];
    return {dealt.rows_of_board[board], dealt.parent_of_row.data() + first,
            dealt.holding_of_row.data() + first, dealt.end_of_tie.data() + dealt.first_tie[board],
            dealing->hole_cards};
}

kernels::HeldRows Deals::held_rows(Index round, Index board, Index seat) const {
    // A null list would stand for every row.
    static constexpr std::uint16_t kNoRows[1] = {};
    const Held& held = rounds[round].held[seat];
    const Index size = held.slots_of_board[board];
    return {size ? &held.row_of_slot[held.first_slot[board]] : kNoRows, size,
            held.end_of_tie.data() + rounds[round].first_tie[board]};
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
