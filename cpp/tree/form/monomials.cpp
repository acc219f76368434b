#include "tree/form/monomials.h"

#include <algorithm>
#include <array>

namespace efgbnb {
namespace {

std::uint64_t hash_of(Index action) { return action == kNone ? 0 : KeyHash().add(action).value(); }

}  // namespace

Monomials::Monomials(const SequenceTree& tree)
    : tree_(tree),
      representative_(tree.sequences()),
      degree_(tree.sequences()),
      hash_(tree.sequences()) {
    for (Index s = 0; s < tree.sequences(); ++s) {
        if (s > 0) {
            degree_[s] = degree_[tree.parent(s)] + 1;
            hash_[s] = hash_[tree.parent(s)] + hash_of(tree.action_of_sequence[s]);
        }
        const auto is_equivalent = [&](Index first) { return has_factors(first, s, kNone, kNone); };
        representative_[s] =
            degree_[s] > kHighestDegree
                ? s
                : representatives_.find_or_add(KeyHash().add(hash_[s]), s, is_equivalent);
        distinct_ += representative_[s] == s;
    }
    equivalents_ = Groups(representative_, tree.sequences());
}

Indices Monomials::factors(Index sequence) const {
    Indices actions;
    for (Index s = sequence; s > 0; s = tree_.parent(s))
        actions.push_back(tree_.action_of_sequence[s]);
    std::ranges::sort(actions);
    return actions;
}

Index Monomials::find(Index sequence, Index added, Index dropped) const {
    return representatives_.find(
        KeyHash().add(hash_[sequence] + hash_of(added) - hash_of(dropped)),
        [&](Index candidate) { return has_factors(candidate, sequence, added, dropped); });
}

// Whether the candidate times `dropped` is the sequence times `added`.
bool Monomials::has_factors(Index candidate, Index sequence, Index added, Index dropped) const {
    const Index degree = degree_[candidate] + (dropped != kNone);
    if (degree != degree_[sequence] + (added != kNone)) return false;
    const auto sorted = [&](Index s, Index extra) {
        std::array<Index, kHighestDegree + 1> actions{};
        auto end = actions.begin();
        for (; s > 0; s = tree_.parent(s)) *end++ = tree_.action_of_sequence[s];
        if (extra != kNone) *end++ = extra;
        std::sort(actions.begin(), end);
        return actions;
    };
    return sorted(candidate, dropped) == sorted(sequence, added);
}

}  // namespace efgbnb
