// The pass that proves what a strategy guarantees.
#pragma once

#include "cards/passes/last_round.h"
#include "cards/passes/seat_play.h"

namespace efgbnb {

// Whether the last round may have its own kernel, and in what precision.
enum class Fusion { kOff, kDouble, kSingle };

// A strategy in the form in which a best response reads it. All threads share it.
class FixedPlay {
  public:
    // Throws OutOfTime once the stop is due.
    FixedPlay(const PlayerView& view, StrategyWeights strategy, Fusion fusion, const Stop& stop);

    // Lower and upper bounds on the exact value of a pass that gave the player `value`.
    std::pair<double, double> bounds(double value) const;

    const PlayerView& view;
    std::optional<Stakes> stakes;  // of the last round, if it is fused
    std::optional<SeatPlay> play;  // of the other rounds

  private:
    double allowance_of_kernel(StrategyWeights strategy) const;

    double allowance_ = 0;  // on top of the form's own
};

// The visitors of the pass. They keep their buffers from one call to the next.
class BestResponse {
  public:
    BestResponse(const FixedPlay& play, Index threads);

    // What the player wins. Throws OutOfTime once the stop is due.
    double value(Traversal<double>& traversal, const Stop& stop);

  private:
    const Index responder_;
    const std::unique_ptr<Visitor<double>> own_;
    Respond<double> other_;
    std::optional<RespondInLastRound> last_round_;
};

// Backward induction that ignores the cards, from the `values` at the leaves and at the nodes of
// any `last_round` that is given. The player's node takes the largest expectation over its buckets.
// The responder's takes the largest value, or the least if it `minimises`. With the largest, no
// hand of the player and no response can make the expected value of those nodes exceed the result.
Reals largest_expectations(const PlayerView& view, StrategyWeights strategy, Reals values,
                           bool minimises, Index last_round = kNone);

}  // namespace efgbnb
