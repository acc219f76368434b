// The visitor that fills a report's sums.
#pragma once

#include "cards/reports/reporter.h"

namespace efgbnb {

// It serves one thread, on stored boards. It must come after the visitor that plays for the
// opponent.
class SumAtNodes : public Visitor<double> {
  public:
    // `sums_of_node` is null at the nodes that are not asked for.
    SumAtNodes(const PlayerView& sets, const SeatPlay& own, double own_tremble,
               const std::vector<NodeSums*>& sums_of_node, Reporter::Wanted wanted);

    void ascend(Frame<double>& frame) override;
    bool reads_every_row() const override { return false; }

  private:
    struct Move {
        Index node, action;
    };
    // A node that is asked for.
    struct Target {
        Index point;
        NodeSums* sums;
        std::vector<Move> own_moves;  // that lead to it, from the last
        // The opponent's reach at these adds up to that at the node: they are the exits that follow
        // if the seat takes its first action there and ever after.
        Indices exits;
    };
    struct Part {
        std::vector<Target> targets;
        Indices points_below, exits_below;  // of any target; the points from the last
    };

    Part part_of(const Block& block, const std::vector<NodeSums*>& sums_of_node) const;
    // Each fills a matrix with a row for each hand of the board and a column for each target.
    void terminal_values(Index round, Index board, bool is_showdown, Buffer<double>& values);
    void find_wins(Index round, Index board);
    // Fills `cfv_`, by sequence, at and below the targets.
    void back_up(const Frame<double>& frame, const Part& part, Index row);
    // The seat's own reach, without and with its trembles.
    std::pair<double, double> own_reach(const Target& target, Index round, Index board, Index row);

    const PlayerView& sets_;
    const SeatPlay& own_;
    const Deals& deals_;
    const Index seat_;
    const double own_tremble_;
    const Reporter::Wanted wanted_;
    std::vector<Part> parts_;  // by block

    Index targets_ = 0;                         // in the block that is being visited
    std::vector<Buffer<double>> reach_, wins_;  // by round
    Buffer<double> met_;
    Reals ones_, zeros_, cfv_, probability_;
};

}  // namespace efgbnb
