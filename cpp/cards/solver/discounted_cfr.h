// Discounted CFR (Brown and Sandholm, 2019) on a card game, or on the perfect-recall refinement of
// its buckets, and the tables that it keeps.
#pragma once

#include "cards/passes/plans.h"
#include "cards/solver/certifier.h"
#include "optim/self_play.h"

namespace efgbnb {

// Table 2 * seat has a seat's regrets, and the next its average strategy. Bounds are valid whatever
// they hold.
class RegretTables {
  public:
    static constexpr Index kTables = 4;

    // With a `refinement`, the player's tables have a row for each of its buckets. Throws OutOfTime
    // once the stop is due.
    RegretTables(const CardForm& form, Index player, const Refinement* refinement,
                 const Stop& stop);

    const CardForm& form() const { return form_; }
    Tiles& regret(Index seat) { return tables_[2 * seat]; }
    Tiles& average(Index seat) { return tables_[2 * seat + 1]; }
    bool is_per_hand(Index table) const { return !refinement_ || table / 2 != player_; }

    // For checkpoints: a table in the layout of a strategy, which does not depend on the blocks. It
    // is stored and loaded in pieces, each of which covers a range of betting nodes.
    StrategyLayout layout(Index table) const;
    void store(Index table, NodeRange nodes, std::span<float> piece) const;
    void load(Index table, NodeRange nodes, std::span<const float> piece);

    // For another process: the contiguous parts of a table per hand that lie under these boards of
    // the parallel round.
    std::vector<std::span<float>> runs(Index table, BoardRange boards);

    Index iterations = 0;

  private:
    std::vector<const Indices*> rows(Index table) const;

    const CardForm& form_;
    const Index player_;
    const Refinement* const refinement_;
    std::vector<Indices> numbered_;  // by round, the buckets in order
    Tiles tables_[kTables];
};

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
};

}  // namespace efgbnb
