// A best response that is found in parts, so that it can be shared out, saved, stopped or sampled.
//
// The parts are the boards of the first round that has several: the *flops*, as in hold'em. What
// some flops are worth to the responder is a matrix, with a row for each hand of the round before
// and a column for each line into their round. The matrices of different flops simply add up, and
// the responder's choices before the flop are made from the sum.
#pragma once

#include "cards/passes/best_response.h"

namespace efgbnb {

// All threads share it. Its constructors throw OutOfTime once the stop is due.
class Evaluator {
  public:
    // On stored boards, under the form's locks, in double precision. The view must outlive it.
    Evaluator(const PlayerView& view, StrategyWeights strategy, const Stop& stop);

    // On boards that are dealt on the way, without the lines that the strategy never plays. A null
    // map puts all hands in one bucket, and the maps must outlive it. The last round is in single
    // precision if it has more than `most_in_double` nodes that the strategy reaches, unless the
    // seats' ranges block each other so often that it would lose most of its digits.
    Evaluator(std::shared_ptr<const Deals> deals, const Betting& betting, Index seat,
              std::vector<const BucketMap*> maps, StrategyWeights strategy, double most_in_double,
              const Stop& stop);

    Index flops() const { return Index(view_->form.deals->rounds[flop_round_].most_following); }
    Index flop_round() const { return flop_round_; }
    Index rows() const { return rows_; }
    Index columns() const { return count(node_of_column_); }
    // Whether single precision was chosen. Another evaluator that is told so has the same
    // allowance.
    bool is_single() const { return fusion_ == Fusion::kSingle; }

  private:
    friend class FlopWalker;

    void prepare(StrategyWeights strategy, const Stop& stop);

    std::unique_ptr<const CardForm> own_form_;
    std::unique_ptr<const PlayerView> own_view_;
    const PlayerView* view_ = nullptr;
    std::vector<const BucketMap*> maps_;  // empty if the boards are stored
    Fusion fusion_ = Fusion::kDouble;
    std::optional<FixedPlay> play_;

    Index flop_round_ = 0, rows_ = 1;
    Indices node_of_column_, column_of_node_;
    // By node: the responder wins at most the first and at least minus the second from there on,
    // whatever the cards.
    Reals most_won_, most_lost_;
};

// One thread's use of an evaluator. Matrices are by row and then by column. Each method throws
// OutOfTime once the stop is due.
class FlopWalker {
  public:
    FlopWalker(const Evaluator& evaluator, const Stop& stop);

    // What these flops are worth.
    Reals values(BoardRange flops);
    // What they would be worth if every line paid the responder 1. It takes little time.
    Reals chances(BoardRange flops);

    // What the player wins, if `values` is the sum over all flops.
    double value(RealSpan values);
    // Bounds on that. If `chances` is not empty, both matrices are sums over only some flops, and
    // the rest count at their worst and at their best.
    std::pair<double, double> bounds(RealSpan values, RealSpan chances);

    const Evaluator& evaluator;

  private:
    void check(BoardRange flops) const;
    // Traverses the rounds before the flop, and these flops. `use` gets each frame that leads to
    // them, before the responder chooses there.
    double pass(BoardRange flops, const std::function<void(Frame<double>&)>& use);
    // Calls use(place in a matrix, place in the frame) for each row and line into the flop's round.
    template <class Use>
    void for_each_cell(const Frame<double>& frame, Use use) const;
    // Adds the chances of a board's hands, which follow those of the frame, to `chance_by_cell_`.
    void add_chances(const Frame<double>& frame, const BoardView& board, Index round);
    Reals all_chances();

    const CardForm& form_;
    const Stop& stop_;
    ThreadPool pool_{1};
    std::unique_ptr<BoardSource> boards_;
    DealtBoards bare_boards_;  // with no buckets
    Traversal<double> traversal_;
    BestResponse response_;
    Buffer<double> reach_, met_, chance_by_cell_;
};

}  // namespace efgbnb
