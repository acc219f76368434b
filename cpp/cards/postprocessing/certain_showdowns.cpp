#include "cards/postprocessing/certain_showdowns.h"

#include <algorithm>

namespace efgbnb {
namespace {

// Holes are counted in whole numbers, so less than this fraction of a row's weight is rounding.
constexpr double kLeastFraction = 1e-6;

// Whether the other seat can hold a hole of the row `theirs` that shares no card with `row`.
bool can_meet(const kernels::Board& board, const std::vector<kernels::Weights<double>>& other,
              Index row, Index theirs) {
    const kernels::Holding own = board.holding[row], hand = board.holding[theirs];
    const kernels::Weights<double>& weights = other[hand.kind];
    double met = weights.whole + (row == theirs ? weights.self_correction : 0);
    for (Index card = 0; board.hole_cards == 2 && card < 2; ++card)
        for (std::uint8_t slot : own.slot) met -= slot == hand.slot[card] ? weights.card[card] : 0;
    return met > kLeastFraction * weights.whole;
}

}  // namespace

CertainShowdowns::CertainShowdowns(const PlayerView& view)
    : betting_(view.form.betting),
      facts_(view.buckets.sizes.size()),
      may_be_forced_(betting_.nodes()) {
    const Deals& deals = *view.form.deals;
    std::vector<std::uint8_t> of_row = showdowns(view), earlier;
    for (Index number = count(facts_); number-- > 0; of_row = std::move(earlier)) {
        const Deals::Round& round = deals.rounds[number];
        const Indices& bucket = view.buckets.of_row[number];
        const auto for_each_held = [&](auto use) {
            for (Index board = 0; board < round.boards(); ++board)
                for (Index at = 0, row = round.first_row[board]; at < round.rows_of_board[board];
                     ++at, ++row)
                    if (deals.weights.f64[view.seat][round.holding_of_row[row].kind].whole > 0)
                        use(board, row);
        };
        std::vector<std::uint8_t>& facts = facts_[number];
        facts.assign(view.buckets.sizes[number], kAll);
        for_each_held([&](Index, Index row) { facts[bucket[row]] &= of_row[row] & ~kEmpty; });
        if (number == 0) break;
        const Deals::Round& before = deals.rounds[number - 1];
        earlier.assign(before.rows(), kAll);
        for_each_held([&](Index board, Index row) {
            const Index first = before.first_row[round.hands->boards[board].parent];
            earlier[first + round.parent_of_row[row]] &=
                of_row[row] & (facts[bucket[row]] | ~kNeverFolds);
        });
    }
    find_forced_folds(view);
}

void CertainShowdowns::find_forced_folds(const PlayerView& view) {
    for (Index node = betting_.nodes(); node-- > 1;) {
        bool folds = may_be_forced_[node];
        if (betting_.mover[node] == view.seat && can_fold(node))
            for (Index bucket = 0; !folds && bucket < count(facts_[betting_.round[node]]); ++bucket)
                if (const std::uint8_t known = facts(node, bucket);
                    known & kNeverFolds && !(known & kEmpty))
                    folds = view.locked(node, bucket) && *view.locked(node, bucket) > 0;
        if (folds) may_be_forced_[betting_.parent[node]] = true;
    }
}

// The facts of each row of the last round. Rows are in order of strength, so the first opposing
// hand that is tried nearly always decides.
std::vector<std::uint8_t> CertainShowdowns::showdowns(const PlayerView& view) const {
    const Deals& deals = *view.form.deals;
    const Deals::Round& last = deals.rounds.back();
    const auto& other = deals.weights.f64[1 - view.seat];
    std::vector<std::uint8_t> facts(last.rows());
    Indices theirs;
    for (Index number = 0; number < last.boards(); ++number) {
        const kernels::Board board = deals.board(count(deals.rounds) - 1, number);
        theirs.clear();
        for (Index row = 0; row < board.rows; ++row)
            if (other[board.holding[row].kind].whole > 0) theirs.push_back(row);
        for (Index row = 0, tie = 0; row < board.rows; ++row) {
            const Index end = board.end_of_tie[tie += row == board.end_of_tie[tie]];
            bool loses = false, survives = false;
            for (Index at = count(theirs); !loses && at-- > 0 && theirs[at] >= end;)
                loses = can_meet(board, other, row, theirs[at]);
            for (Index at = 0; !survives && at < count(theirs) && theirs[at] < end; ++at)
                survives = can_meet(board, other, row, theirs[at]);
            facts[last.first_row[number] + row] =
                (loses ? 0 : kNeverLoses | kNeverFolds) | (survives ? 0 : kAlwaysLoses);
        }
    }
    return facts;
}

}  // namespace efgbnb
