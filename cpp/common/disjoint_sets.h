// Union-find over the items 0..n-1, with path halving.
#pragma once

#include <numeric>

#include "common/types.h"

namespace efgbnb {

class DisjointSets {
  public:
    explicit DisjointSets(std::size_t items) : leader_(items) {
        std::iota(leader_.begin(), leader_.end(), 0);
    }

    Index size() const { return count(leader_); }

    // The item that stands for this one's set.
    Index find(Index item) {
        while (leader_[item] != item) {
            leader_[item] = leader_[leader_[item]];
            item = leader_[item];
        }
        return item;
    }

    // The item that stood for `other` now stands for both.
    void join(Index one, Index other) { leader_[find(one)] = find(other); }

  private:
    Indices leader_;
};

}  // namespace efgbnb
