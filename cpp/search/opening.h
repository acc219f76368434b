// What comes before the first LP.
#pragma once

#include "first_order/regret.h"
#include "search/ledger.h"

namespace efgbnb {

// Proves first bounds, and often closes the gap by itself. On a small game it is a few iterations
// of regret matching. On a large one, where an LP takes long to say anything, regret matching and
// annealing go on side by side for about as long as that LP would.
class Opening {
  public:
    Opening(Ledger& ledger, Index threads, std::uint64_t seed);

    // Does the work the first time only. `as_if_large` is for tests.
    void run(bool as_if_large = false);

    const FastForm& fast_form() const { return fast_; }

    // The refinement's equilibrium as far as it is known, by sequence. Not while run() works.
    const Reals& plan(Seat seat) const { return seat == Seat::kOwn ? own_plan_ : opponent_plan_; }
    // Whether run() has looked hard for a good strategy.
    bool annealed() const { return annealed_; }

  private:
    void match_regrets(RegretMatching& regret, Index iterations);
    void go_on(RegretMatching& regret, double least_budget);
    double offer(Reals behaviour);
    double prove_by(Reals opponent_behaviour);
    double refinement_gap() const;
    double lp_effort() const;
    bool over() const;

    Ledger& ledger_;
    const SequenceForm& form_;
    const FastForm fast_;
    const Index threads_;
    const std::uint64_t seed_;
    Reals own_plan_, opponent_plan_;
    bool ran_ = false;
    std::atomic<bool> annealed_ = false;
};

// Sequences played less often than this wait for the LP to generate them.
inline constexpr double kLeastPlayed = 0.003;

}  // namespace efgbnb
