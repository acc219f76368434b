// A strategy that is given, in the form in which passes read it.
#pragma once

#include <memory>

#include "cards/passes/plans.h"

namespace efgbnb {

// It has tiles if the strategy is per hand and they can hold its weights exactly, and otherwise
// realization plans, which take several times the memory. All threads share it.
class SeatPlay {
  public:
    // The plans of any round that is `left_out` are not made.
    SeatPlay(const PlayerView& view, StrategyWeights strategy, Index left_out = kNone);

    static bool takes_tiles(const PlayerView& view, StrategyWeights strategy) {
        return view.buckets.per_hand && !strategy.is_double();
    }

    // From now on the seat's reach is that of StrategyWeights::trembling. The weights must still be
    // there.
    void set_tremble(double tremble);

    // New visitors: one that supplies the seat's reach, and one that passes up its values.
    std::unique_ptr<Visitor<double>> player() const;
    std::unique_ptr<Visitor<double>> valuer() const;

    const PlayerView& view;
    const StrategyWeights strategy;

  private:
    const Index left_out_;
    double tremble_ = 0;
    Tiles tiles_;
    Table<double> plan_;
};

}  // namespace efgbnb
