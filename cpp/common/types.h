// Vocabulary shared by the whole core.
//
// The *player* maximises its *guarantee*, its payoff against a best response, and a *seat* is
// either side. A *set* is an information set, and a *plan* is a realization plan. The *refinement*
// of a player with imperfect recall is its coarsest perfect-recall refinement, and a *real*
// strategy is one that it can play without that. An *allowance* bounds a rounding error. *Effort*
// is a count of work in about microseconds, which unlike the clock is the same in every run.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <stdexcept>
#include <vector>

namespace efgbnb {

using Index = std::int32_t;
using Indices = std::vector<Index>;
using Reals = std::vector<double>;
using RealSpan = std::span<const double>;

inline constexpr Index kNone = -1;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Bad input from the user. Python sees it as GameError.
struct InputError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

template <class Container>
Index count(const Container& items) {
    return static_cast<Index>(items.size());
}

// Items 0..n-1 sorted into groups, each in increasing order.
struct Groups {
    Indices start, items;

    Groups() = default;
    // Items whose group is kNone are left out.
    Groups(const Indices& group_of_item, Index groups) : start(groups + 1, 0) {
        for (Index group : group_of_item)
            if (group != kNone) ++start[group + 1];
        for (Index group = 0; group < groups; ++group) start[group + 1] += start[group];
        items.resize(start.back());
        Indices next(start.begin(), start.end() - 1);
        for (Index item = 0; item < count(group_of_item); ++item)
            if (group_of_item[item] != kNone) items[next[group_of_item[item]]++] = item;
    }

    std::span<const Index> operator[](Index group) const {
        return {items.data() + start[group], items.data() + start[group + 1]};
    }
};

}  // namespace efgbnb
