// Open nodes as flat arrays, for a checkpoint or for another process.
#pragma once

#include <unordered_map>

#include "tree/search/branching.h"

namespace efgbnb {

// OpenNodes, with the pseudo-costs. Variables, intervals and the two sides of a pseudo-cost take
// two entries each.
struct NodeBatch {
    // A step is a RestrictionPath. It comes after its parent; kNone stands for the whole space.
    Indices parent_of_step, first_restriction{0};
    Indices variable_of_restriction;
    Reals interval_of_restriction;

    Indices step_of_node;
    Reals bound_of_node;
    double discarded = -kInfinity;
    bool provisional = false, at_root = false;

    Indices variable_of_cost, count_of_cost;
    Reals rate_of_cost;

    // The nodes' warm starts and cuts, if any. Only the build that wrote them can read them.
    Indices start_indices;
    Reals start_reals;
};

// Gives shared objects consecutive numbers.
template <class T>
class Numbering {
  public:
    // kNone for one that has no number yet, and for a null pointer.
    Index find(const T* item) const {
        const auto found = number_.find(item);
        return found == number_.end() ? kNone : found->second;
    }
    Index add(std::shared_ptr<const T> item) {
        number_.emplace(item.get(), size());
        items_.push_back(std::move(item));
        return size() - 1;
    }
    const std::shared_ptr<const T>& operator[](Index number) const {
        if (number < 0 || number >= size())
            throw std::invalid_argument("a reference leads nowhere");
        return items_[number];
    }
    Index size() const { return count(items_); }

  private:
    std::vector<std::shared_ptr<const T>> items_;
    std::unordered_map<const T*, Index> number_;
};

// The objects that both processes have seen, by number. A reply refers to those of the lease by
// these numbers, so they are neither sent back nor stored twice.
struct SharedObjects {
    Numbering<RestrictionPath> paths;
    Numbering<Cut> cuts;
    Numbering<WarmStart> starts;
};

enum class Starts { kDropped, kKept };

NodeBatch pack(const OpenNodes& open_nodes, const PseudoCosts& costs, SharedObjects& shared,
               Starts starts);

// Throws std::invalid_argument unless every index and number fits the problem.
OpenNodes unpack(const NodeBatch& batch, const Context& context, PseudoCosts& costs,
                 SharedObjects& shared);

}  // namespace efgbnb
