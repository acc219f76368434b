// What happens at some of a seat's betting nodes. Only the blocks on the way to those nodes are
// traversed, and for their values the blocks below them.
#pragma once

#include "cards/passes/passes.h"
#include "cards/passes/seat_play.h"

namespace efgbnb {

// The sums for one node, by bucket. Each deal counts by how often chance and the two seats' play
// lead there.
struct NodeSums {
    Reals reach;
    // By the seat's own moves alone, with no tremble. It is 0 if they never lead there.
    Reals own_reach;
    Reals cfvs;  // by bucket and action: what the action wins
    Reals wins;  // the showdowns won less those lost, if the cards were dealt out with no betting
};

// It takes one thread, and throws OutOfTime once the stop is due. The views and the weights must
// outlive it.
class Reporter {
  public:
    struct Seat {
        const PlayerView& view;
        StrategyWeights strategy;
    };
    struct Wanted {
        bool cfvs, wins;
    };

    // `sets` has the buckets to sum by, which may be finer than those that `own` plays by. The seat
    // trembles by `own_tremble`, so that every set has values. Without `other`, the opponent plays
    // a best response.
    Reporter(Passes& passes, const PlayerView& sets, Seat own, double own_tremble,
             const std::optional<Seat>& other);

    // For each of these nodes of the seat, if the opponent trembles by `tremble`.
    std::vector<NodeSums> sums(const Indices& nodes, double tremble, Wanted wanted);

    const PlayerView& sets;

  private:
    std::vector<bool> blocks_for(const std::vector<NodeSums*>& sums_of_node, bool with_later) const;

    Passes& passes_;
    const double own_tremble_;
    SeatPlay own_;
    std::optional<SeatPlay> other_;
    Tiles choices_;  // the best response's, in the blocks that others follow
};

}  // namespace efgbnb
