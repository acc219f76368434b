// The player's play in the last round, as the stakes that kernels::RespondInLastRound takes.
//
// The responder is charged for its chips as it puts them in, and wins the whole pot. A fold is then
// worth 0 and needs no sums, which leaves 9 of the 14 sequences in a round of limit hold'em.
#pragma once

#include "cards/passes/plans.h"

namespace efgbnb {

// One line's betting in the last round, from the responder's side.
struct LastRoundLine {
    // A node adds its reach by the player's own moves, times these, to a sequence's two stakes.
    struct Term {
        Index node, sequence;
        double sure, tie;
    };

    LastRoundLine(const Betting& betting, Index first_node, Index responder);

    Index root, end;  // its nodes are those from `root` up to `end`
    Index sequences = 0;
    std::vector<kernels::Decision> decisions;
    std::vector<Term> terms;
};

class Stakes {
  public:
    // Lines that follow one block and have the same decisions, as many as a vector holds.
    struct Group {
        std::vector<LastRoundLine> lines;
        Indices exit_of_lane;  // counted from the first exit that leads into the last round
        std::int64_t first_stake;
    };

    // Only arranges the lines. The game must have more than one round.
    Stakes(const PlayerView& view, bool single_precision);

    // The table's bytes with vectors of 32 bytes. It is the same on every machine.
    std::int64_t nominal_bytes() const { return nominal_bytes_; }
    // Fills the table. Throws OutOfTime once the stop is due.
    void fill(StrategyWeights strategy, const Stop& stop);

    const PlayerView& view;
    const bool is_single;
    const kernels::Build& build;  // whose vectors the table is laid out for
    const Index lanes;
    std::vector<std::vector<Group>> groups_of_block;  // by the first block of their lines
    Precisions<Buffer> table;                         // by group, bucket, stake and lane

    // At the root of each line, the most that the absolute values of the stakes add up to, over all
    // buckets and responses, with those of ties counted twice. Zero at other nodes.
    Reals magnitude_of_node;
    Index most_decisions = 0;

  private:
    template <class Real>
    void fill_group(const Group& group, StrategyWeights strategy, const Stop& stop);

    std::int64_t size_ = 0, nominal_bytes_ = 0;
};

}  // namespace efgbnb
