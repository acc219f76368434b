// The state of regret matching in a card game, and the ways to take it elsewhere.
#pragma once

#include "passes/plans.h"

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

}  // namespace efgbnb
