// Turns the strategies that a solve comes across into bounds, in double precision.
#pragma once

#include <optional>

#include "cards/passes/passes.h"
#include "common/bounds.h"

namespace efgbnb {

// Serves the thread that makes the passes. Bounds are chips.
class Certifier {
  public:
    Certifier(Passes& all_passes, const PlayerView& player, Bounds& proved)
        : passes(all_passes), view(player), bounds(proved) {}

    // Each keeps the strategy if it is the best yet, and returns its guarantee.
    double offer(Reals behaviour);
    double offer(const Tiles& weights_by_hand);

    // No strategy earns more against the opponent's play than the best one of the refinement. `own`
    // gives the player's reach, if that play depends on it. Returns the bound.
    double prove_upper_against(Visitor<double>& opponent, Visitor<double>* own = nullptr);

    // Weaker, but it stores no opponent: that responds softly to the behaviour on the way.
    void prove_upper_by_soft_responses(RealSpan behaviour, bool for_any_buckets);

    // Whether a seat is locked everywhere and the other plays by hand. One best response then gives
    // the game's value, and `respond_to_locks` proves it from both sides.
    bool takes_one_response() const;
    void respond_to_locks();

    // Null if the player has no buckets.
    const Refinement* refinement();
    const ActionSets& sets();

    // The best strategy is in one of these, or else it is uniform.
    const Reals& behaviour() const { return behaviour_; }
    const Tiles& weights() const { return weights_; }

    Passes& passes;
    const PlayerView& view;
    Bounds& bounds;

  private:
    std::optional<Refinement> refinement_;
    std::optional<ActionSets> sets_;
    Reals behaviour_;
    Tiles weights_;
};

}  // namespace efgbnb
