// What makes a node quick to solve, as a parcel carries it: its warm start, cuts and origin.
#pragma once

#include "parcels/parcel.h"

namespace efgbnb {

void write_starts(const std::vector<Node>& nodes, SharedObjects& shared, NodeBatch& batch);

// These throw std::invalid_argument for anything that does not fit the problem.
void read_starts(const NodeBatch& batch, const Context& context, SharedObjects& shared,
                 std::vector<Node>& nodes);
Variable checked_variable(const Problem& problem, Index first, Index second);

template <class T, class... Items>
void append(std::vector<T>& list, Items... items) {
    (list.push_back(items), ...);
}

}  // namespace efgbnb
