// Upper bounds for games in which the player forgets only as it enters a subgame, as in poker.
#pragma once

#include <deque>

#include "tree/form/incumbent.h"
#include "tree/lp/working_lp.h"
#include "tree/subgames/cones.h"

namespace efgbnb {

// A price-directed decomposition. Fix the opponent's play in the trunk, and give each entry a dual
// price such that no subgame earns the player more than it pays. The player's best response in the
// trunk, with the prices as its payoffs, is then an upper bound. Each subgame is refined by itself,
// so their efforts add up where those of one search over all would multiply. A small cutting-plane
// LP moves the *boundary*, that is, the opponent's play and the prices. It only guides, so no bound
// rests on it.
class Decomposition {
  public:
    // Nothing if the game has no such shape. The opponent's plan is the first one tried.
    static std::unique_ptr<Decomposition> of(Incumbent& incumbent, RealSpan opponent_plan,
                                             LpSolver& solver, double memory_limit);
    Decomposition(Partition parts, Incumbent& incumbent, RealSpan opponent_plan, LpSolver& solver,
                  double most_bytes);

    // Proves a bound, moves the boundary and splits cones. Returns the effort that it took.
    double step();
    double bound() const { return bound_; }
    // About where the bound would end up, with the cones as they are.
    double estimate() const { return model_; }

  private:
    Index price_column(Index part) const { return first_price_[part]; }
    Index utility_column(Index point) const { return first_price_.back() + 1 + point; }
    Rows trunk_rows() const;
    Cones::Boundary boundary(Index part) const;
    void prove(const Reals& excess);
    void add_cut(Index part, const Cones::Outcome& outcome);
    void move_boundary(const Reals& excess);
    void split();
    double effort() const;

    const Partition parts_;
    const SequenceForm& trunk_;
    Incumbent& incumbent_;
    const double most_bytes_;
    std::deque<Cones> cones_;  // by subgame
    // Columns: the opponent's plan, the prices, the value, and the utility of each point of the
    // player.
    const Indices first_price_;
    const Rows rows_;
    WorkingLp lp_;
    Reals boundary_;  // the plan and the prices, by column
    double bound_ = kInfinity, latest_ = kInfinity, model_ = -kInfinity;
    Index steps_ = 0;
};

}  // namespace efgbnb
