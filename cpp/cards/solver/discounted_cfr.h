// Discounted CFR (Brown and Sandholm, 2019) on a card game, or on the perfect-recall refinement of
// its buckets.
#pragma once

#include "cards/solver/certifier.h"
#include "cards/solver/regret_tables.h"
#include "optim/self_play.h"

namespace efgbnb {

// The opponent's average proves upper bounds. The player's is offered as a strategy.
class DiscountedCfr : public SelfPlay {
  public:
    // It calls `pause` between iterations.
    DiscountedCfr(Certifier& certifier, RegretTables& regrets, std::function<void()> pause);

    double iterate_and_prove() override;
    Index iterations() const override { return regrets_.iterations; }
    double refinement_gap() const override { return gap_; }

    // The refinement's average strategy, projected on the abstraction: each bucket plays the
    // weighted mean of the refined buckets that end in it.
    Reals projected_average() const;

    // Seconds of the time limit to leave unused. It stops iterating in time to prove its bounds
    // before that.
    double reserve = 0;

  private:
    void update_regrets(Index seat);
    void prove();
    Index iterations_to_next_proof() const;

    Certifier& certifier_;
    RegretTables& regrets_;
    Passes& passes_;
    const CardForm& form_;
    const Index player_;
    const Refinement* const refinement_;
    const std::function<void()> pause_;
    Table<float> plan_;
    std::vector<Reals> chance_;  // by round and bucket of the refinement
    double gap_ = kInfinity, proof_seconds_ = 0;
    double least_gap_ = kInfinity;
};

}  // namespace efgbnb
