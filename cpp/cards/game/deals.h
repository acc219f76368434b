// The hands of all rounds, laid out for passes.
#pragma once

#include "cards/game/hands.h"
#include "cards/game/ranking.h"
#include "cards/kernels/kernels.h"
#include "common/stop.h"

namespace efgbnb {

inline Index padded(Index size) {
    return (size + kernels::kTile - 1) / kernels::kTile * kernels::kTile;
}

// Something that passes need in both precisions.
template <template <class> class Of>
struct Precisions {
    Of<float> f32;
    Of<double> f64;

    template <class Real>
    const Of<Real>& in() const {
        if constexpr (std::is_same_v<Real, float>)
            return f32;
        else
            return f64;
    }
};

// A *row* is a canonical hand (hole and board, up to suits) that some seat can hold. Each board's
// rows are padded to whole tiles. A row's value is the total over all the deals that are isomorphic
// to it, so values simply add up from round to round.
class Deals {
  public:
    template <class Real>
    using WeightsBySeat = std::array<std::vector<kernels::Weights<Real>>, 2>;

    struct Round {
        std::shared_ptr<const Hands> hands;
        Indices first_row{0}, rows_of_board, first_tie;
        Indices hand_of_row, parent_of_row;  // kNone and 0 in the padding; see kernels::Board
        std::vector<kernels::Holding> holding_of_row;
        Indices end_of_tie;
        // The probability of dealing one board and two given holes of weight 1.
        double chance = 0;
        double weight[2] = {};  // of all rows, by seat

        Index boards() const { return count(rows_of_board); }
        Index rows() const { return first_row.back(); }
    };

    // Takes the last round's hands. Throws OutOfTime once the stop is due.
    Deals(std::shared_ptr<const Hands> last, Ranking ranking, const Stop& stop);

    kernels::Board board(Index round, Index board) const;
    // The same rows, for betting that goes on with no new card.
    kernels::Board same_board(Index round, Index board) const;

    // By row, the probability that the seat holds it, ignoring card removal by the other seat.
    Reals hand_probabilities(Index round, Index seat) const;

    std::vector<Round> rounds;
    Precisions<WeightsBySeat> weights;
    Index most_rows = 0;  // on one board, with the padding
    // The total probability of all pairs of holes, even those that share a card, summed over the
    // rounds. It scales the rounding allowance of a pass.
    double pair_weight = 0;

  private:
    struct Kinds;
    void add_board(Round& round, Index board, const Indices& row_of_parent, Ranking ranking,
                   Kinds& kinds);

    Indices own_row_;  // 0, 1, 2, ...
};

}  // namespace efgbnb
