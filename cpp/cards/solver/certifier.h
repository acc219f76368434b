// Proves bounds from the strategies that a solve finds, by passes in double precision, and keeps
// the best strategy.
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
    double offer(const Tiles& weights_per_hand) { return offer(weights_per_hand, nullptr); }
    double offer(Tiles&& weights_per_hand) { return offer(weights_per_hand, &weights_per_hand); }

    // Proves and returns an upper bound from a strategy of the opponent, which any `opponent` keeps
    // if it is the best yet.
    double offer_opponent(const Tiles& weights_per_hand);

    // Proves and returns an upper bound: the value of the refinement's best response to the
    // opponent's play, which no strategy of the abstraction can beat. `own` supplies the player's
    // reach, if that play depends on it.
    double prove_upper_against(Visitor<double>& other, Visitor<double>* own = nullptr);

    // A weaker upper bound that needs no stored opponent: it uses soft responses to `behaviour`.
    // With `for_any_buckets` the player answers them hand by hand, so the bound holds for every
    // abstraction.
    void prove_upper_by_soft_responses(RealSpan behaviour, bool for_any_buckets);

    // Whether the player is locked everywhere; or the opponent is, and the player has no buckets.
    // One best response then gives the game's value, and `respond_to_locks` proves it from both
    // sides.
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
    // The other seat's, if one solve serves both. Neither may have buckets.
    Certifier* opponent = nullptr;

  private:
    double offer(const Tiles& weights_per_hand, Tiles* movable);

    std::optional<Refinement> refinement_;
    std::optional<ActionSets> sets_;
    Reals behaviour_;
    Tiles weights_;
};

}  // namespace efgbnb
