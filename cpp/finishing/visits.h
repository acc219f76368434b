// Where the opponent's play leads in a card game.
#pragma once

#include <algorithm>

#include "passes/roles.h"

namespace efgbnb {

// Notes, for each of the seat's decisions on each board, the greatest reach of any hand of the
// other seat at the exits after it. It goes after the role that plays for that seat.
class OpponentReach : public Visitor<float> {
  public:
    // Without `by_board`, `reach` has the greatest over all boards.
    OpponentReach(const CardForm& form, Index seat, bool by_board)
        : form_(form), seat_(seat), by_board_(by_board) {
        reach.lay_out(form.blocks, [&](const Block& block) {
            const Index boards = by_board ? form.deals->rounds[block.round].boards() : 1;
            return std::int64_t(boards) * count(block.sides[seat].points);
        });
    }

    void descend(Frame<float>& frame) override {
        const Block::Side& side = frame.block->sides[seat_];
        const Index columns = frame.block->columns();
        std::vector<float> of_exit(columns), of_sequence(side.sequences + 1);
        const auto& weights = form_.deals->weights.f64[1 - seat_];
        for (Index row = 0; row < frame.hands.rows; ++row) {
            if (weights[frame.hands.holding[row].kind].whole == 0) continue;
            const float* theirs = &frame.reach[1 - seat_][std::size_t(row) * columns];
            for (Index exit = 0; exit < columns; ++exit)
                of_exit[exit] = std::max(of_exit[exit], theirs[exit]);
        }
        const auto raise = [](float& most, float value) { most = std::max(most, value); };
        for (Index exit = 0; exit < columns; ++exit)
            raise(of_sequence[side.sequence_of_exit[exit]], of_exit[exit]);
        const std::scoped_lock lock(mutex_);
        float* of_point = reach[frame.number] + (by_board_ ? frame.board : 0) * side.points.size();
        for (Index p = count(side.points); p-- > 0;) {
            const kernels::Point point = side.points[p];
            const float* first = &of_sequence[point.first];
            const float most = *std::max_element(first, first + point.width);
            raise(of_sequence[point.parent], most);
            raise(of_point[p], most);
        }
    }

    ByBlock<float> reach;  // by board, then point

  private:
    const CardForm& form_;
    const Index seat_;
    const bool by_board_;
    std::mutex mutex_;
};

}  // namespace efgbnb
