// Sequences as monomials: a sequence's probability is the product of its actions' probabilities, in
// whatever order they come.
#pragma once

#include "common/key_index.h"
#include "tree/form/sequence_tree.h"

namespace efgbnb {

// Sequences with the same actions are *equivalent*, and the first of them is the *representative*
// of their monomial. Every answer is exact: a hash only says where to look.
class Monomials {
  public:
    // Longer sequences are taken to have no equivalents, which is never wrong, and keeps the time
    // linear.
    static constexpr Index kHighestDegree = 64;

    explicit Monomials(const SequenceTree& tree);

    Index representative(Index sequence) const { return representative_[sequence]; }
    // Of a representative, itself included.
    std::span<const Index> equivalents(Index sequence) const { return equivalents_[sequence]; }
    Index distinct() const { return distinct_; }
    Index degree(Index sequence) const { return degree_[sequence]; }

    // The actions of a sequence, in increasing order.
    Indices factors(Index sequence) const;

    // The first sequence with the actions of `sequence` and the action `added`, less the action
    // `dropped`; kNone if there is none. Either action may be kNone.
    Index find(Index sequence, Index added, Index dropped) const;

  private:
    bool has_factors(Index candidate, Index sequence, Index added, Index dropped) const;

    const SequenceTree& tree_;
    Indices representative_, degree_;
    Groups equivalents_;
    std::vector<std::uint64_t> hash_;  // by sequence: a sum over its actions
    KeyIndex representatives_;
    Index distinct_ = 0;
};

}  // namespace efgbnb
