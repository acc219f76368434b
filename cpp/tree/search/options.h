// How the tuned search runs.
#pragma once

#include "common/types.h"

namespace efgbnb {

struct SearchOptions {
    Index workers = 1;
    std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
    double memory_limit = kInfinity;  // bytes, for the open nodes
    std::uint64_t seed = 0;
    // The search covers only the nodes that another one leases to it, so it proves nothing of the
    // game.
    bool leased_only = false;

    // Techniques. Users always get all of them; tests and benchmarks switch them off one by one.
    bool first_order = true;  // the portfolio of CFR and annealing
    bool generation = true;   // of rows and columns
    bool local_search = true;
    bool obbt = true;  // optimisation-based bound tightening
    bool strong_branching = true;
    bool reach_branching = true;  // on a sequence's probability
    bool ratios = true;           // ratio variables, with their envelopes and branching
    bool lagrangian = true;       // the Lagrangian bound
    bool merge_monomials = true;  // one column for sequences that are the same product
    bool rlt_cuts = true;
    bool squares = true;    // RLT cuts from squares
    bool bernstein = true;  // the Bernstein bound for one player
    bool subgames = true;   // the subgame bound
};

}  // namespace efgbnb
