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
    bool partial = false;

    // Techniques. Users always get all of them; tests and benchmarks switch them off one by one.
    bool first_order = true;
    bool generation = true;
    bool local_search = true;
    bool obbt = true;
    bool strong_branching = true;
    bool reach_branching = true;
    bool ratios = true;
    bool lagrangian = true;
    bool merging = true;
    bool factors = true;
    bool squares = true;
    bool bernstein = true;
    bool subgames = true;
};

}  // namespace efgbnb
