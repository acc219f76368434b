// The tables of CFR on a card game, or on the perfect-recall refinement of its buckets.
#pragma once

#include "cards/passes/plans.h"

namespace efgbnb {

// Table 2 * seat has a seat's regrets, and the next its average strategy. Bounds are valid whatever
// they hold.
class RegretTables {
  public:
    static constexpr Index kTables = 4;

    // With a `refinement`, the player's tables have a row for each of its buckets, and are never
    // in half precision. Throws OutOfTime once the stop is due.
    RegretTables(const CardForm& form, Index player, const Refinement* refinement, bool is_half,
                 const Stop& stop);

    const CardForm& form() const { return form_; }
    Tiles& regret(Index seat) { return tables_[2 * seat]; }
    Tiles& average(Index seat) { return tables_[2 * seat + 1]; }
    bool is_per_hand(Index table) const { return !refinement_ || table / 2 != player_; }

    // How the next iteration adds to the seat's average.
    Averaging averaging(Index seat);

    bool is_half() const { return tables_[0].is_half(); }
    // Goes over to single precision. If memory runs out, nothing has changed.
    void widen();

    // For checkpoints: a table in the layout of a strategy, which does not depend on the blocks. A
    // table per hand has only the hands in its seat's range. It is stored and loaded in pieces,
    // each of which covers a range of betting nodes.
    const StrategyLayout& layout(Index table) { return rows(table).layout; }
    void store(Index table, NodeRange nodes, std::span<float> piece);
    void load(Index table, NodeRange nodes, std::span<const float> piece);

    // For another process: the contiguous parts of a table per hand that lie under these boards of
    // the parallel round.
    std::vector<std::span<float>> runs(Index table, BoardRange boards);

    Index iterations = 0;

  private:
    struct Rows {
        StrategyLayout layout;
        std::vector<Indices> bucket_of_slot;  // by round
    };

    const Rows& rows(Index table);
    void copy_widened(Index table, Tiles& wide) const;

    const CardForm& form_;
    const Index player_;
    const Refinement* const refinement_;
    Tiles tables_[kTables];
    std::optional<Rows> rows_[2];  // by seat
};

}  // namespace efgbnb
