// Lays out one board's hands for the kernels.
#pragma once

#include <utility>

#include "cards/game/ranking.h"
#include "cards/kernels/kernels.h"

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
    template <class Real>
    Of<Real>& in() {
        return const_cast<Of<Real>&>(std::as_const(*this).template in<Real>());
    }
};

template <class Real>
using WeightsBySeat = std::array<std::vector<kernels::Weights<Real>>, 2>;

// A *row* is a canonical hand that some seat can hold. A row's value is the total over all the
// deals that are isomorphic to it, so values simply add up from round to round.
struct DealtBoard {
    Index rows() const { return count(hole_of_row); }
    // The board as dealt, after any fixed cards. Returns the position after its last card.
    std::int8_t* write_dealt(std::int8_t* out) const {
        return write_cards(added, earlier ? earlier->write_dealt(out) : out);
    }

    const DealtBoard* earlier = nullptr;
    Index round = 0;
    Cards all = 0, added = 0;
    Symmetries symmetries = 0;  // the permutations that leave each round's cards as they are

    std::vector<std::uint16_t> hole_of_row;
    std::vector<std::uint16_t> place_of_row;  // among all the board's canonical hands
    // These three are padded with zeros to whole tiles. A BucketMap fills in the buckets.
    Indices parent_of_row, bucket_of_row;
    std::vector<kernels::Holding> holding_of_row;
    Indices end_of_tie;
    // Before the last round: the row of any hole in a range, canonical or not.
    std::vector<std::int16_t> row_of_hole;
};

// It serves one thread.
class Dealer {
  public:
    Dealer(const Dealing& dealing, Ranking ranking);

    // The board that follows `earlier`, or the first round's if that is null. `added` must be
    // canonical, with the symmetries that keep it. In the last round the rows are by strength.
    void deal(const DealtBoard* earlier, std::pair<Cards, Symmetries> added, DealtBoard& board);

    // By kernels::Holding::kind. They grow as boards are dealt.
    Precisions<WeightsBySeat> weights;

  private:
    void order_rows(DealtBoard& board);
    std::uint16_t kind_of(Index hole, Index isomorphic_holes, Index one, Index two);
    Index add_kind(Index hole, Index isomorphic_holes, Index one, Index two);

    const Dealing& dealing_;
    HoleSorter sorter_;
    Indices
        like_of_hole_;  // holes with equal weights in both ranges share one; kNone if in neither
    Indices kind_of_key_;
    std::vector<std::uint16_t> holes_, places_;
};

}  // namespace efgbnb
