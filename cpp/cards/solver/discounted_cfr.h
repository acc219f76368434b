// Discounted CFR (Brown and Sandholm, 2019) on a card game, or on the perfect-recall refinement of
// its buckets, and the tables that it keeps.
#pragma once

#include "cards/passes/plans.h"
#include "cards/solver/certifier.h"
#include "optim/self_play.h"

namespace efgbnb {

// Table 2 * seat has a seat's regrets, and the next its average. No bound rests on what they hold.
class RegretTables {
  public:
    static constexpr Index kTables = 4;

    // With `buckets`, the player's tables have a row for each of those. Throws OutOfTime once the
    // stop is due.
    RegretTables(const CardForm& form, Index player, const Refinement* buckets, const Stop& stop);

    const CardForm& form() const { return form_; }
    Tiles& regret(Index seat) { return tables_[2 * seat]; }
    Tiles& average(Index seat) { return tables_[2 * seat + 1]; }
    bool is_by_hand(Index table) const { return !buckets_ || table / 2 != player_; }

    // For a file: laid out as a strategy is, which does not depend on the blocks. A table goes to
    // and from the file in pieces, each of which has all the places of some betting nodes.
    StrategyLayout layout(Index table) const;
    void store(Index table, NodeRange nodes, std::span<float> piece) const;
    void load(Index table, NodeRange nodes, std::span<const float> piece);

    // For another process: the runs of a table by hand that follow some shared boards.
    std::vector<std::span<float>> runs(Index table, Remote::Boards boards);

    Index iterations = 0;

  private:
    std::vector<const Indices*> rows(Index table) const;

    const CardForm& form_;
    const Index player_;
    const Refinement* const buckets_;
    std::vector<Indices> numbered_;  // by round, the buckets in order
    Tiles tables_[kTables];
};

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
