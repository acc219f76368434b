// The betting, cut into lines: the subtrees that begin where a round does, and end with it.
#pragma once

#include "cards/game/betting.h"

namespace efgbnb {

// A line's tree without its stakes. Its leaves are its folds and showdowns, and its exits lead to
// the next round.
struct LineShape {
    // sampled_jobs.h defines the endings.
    struct Side {
        kernels::Decisions decisions() const { return {points.data(), count(points), sequences}; }

        std::vector<kernels::Point> points;
        Index sequences = 1, showdown_endings = 0;
        std::vector<kernels::Leaf> leaves;
        Indices sequence_of_ending, sequence_of_exit;
    };

    Side sides[2];
};

struct Line {
    Index round, shape;
    float stake;                           // the most that a player has put in before it
    Indices node_of_point[2];              // by seat
    std::vector<float> payoff_of_leaf[2];  // by seat, with the worse hand
    Index first_following = 0, exits = 0;  // the lines that its exits lead to are consecutive
};

struct Lines {
    explicit Lines(const Betting& betting);

    const LineShape::Side& side(Index line, Index seat) const {
        return shapes[lines[line].shape].sides[seat];
    }

    std::vector<LineShape> shapes;
    std::vector<Line> lines;  // the first is the whole first round
};

}  // namespace efgbnb
