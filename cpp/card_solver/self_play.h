// Discounted CFR (Brown and Sandholm, 2019) on a card game, or on its buckets' refinement.
#pragma once

#include "card_solver/proofs.h"
#include "card_solver/regrets.h"
#include "opening/self_play.h"

namespace efgbnb {

// The opponent's average proves upper bounds. The player's is offered as a strategy.
class DiscountedCfr : public SelfPlay {
  public:
    // It calls `pause` between iterations.
    DiscountedCfr(Certifier& certifier, RegretTables& regrets, std::function<void()> pause);

    double play() override;
    Index iterations() const override { return regrets_.iterations; }
    double refinement_gap() const override { return gap_; }

    // The average as a strategy: each bucket plays the mean of the sequences that end in it.
    Reals projected() const;

    // It proves what it has, and plays no more, when this many seconds are left.
    double reserve = 0;

  private:
    void learn(Index seat);
    void prove();
    Index iterations_to_next_proof() const;

    Certifier& certifier_;
    RegretTables& regrets_;
    Passes& passes_;
    const CardForm& form_;
    const Index player_;
    const Refinement* const buckets_;
    const std::function<void()> pause_;
    Table<float> plan_;
    std::vector<Reals> chance_;  // by round and bucket of the refinement
    double gap_ = kInfinity, proof_seconds_ = 0;
};

}  // namespace efgbnb
