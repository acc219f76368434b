// A linear relaxation of the player's real strategies by the reformulation-linearisation technique
// (RLT; Sherali and Adams). It is tighter than the refinement, and grows on demand.
#pragma once

#include "common/key_index.h"
#include "tree/form/sequence_tree.h"

namespace efgbnb {

// A *monomial* is a product of the probabilities of some actions, its factors. Every sequence is
// one. Multiplying a set's simplex constraint by a monomial m gives: the sum of m x(a), over the
// set's actions a, is m. That holds for any behaviour, so the player may be absent-minded, and its
// sets need have no order.
//
// With their factors sorted, monomials make a tree, whose points are such sums over a last factor.
// It begins as the refinement. A *constraint* is the sum over an earlier factor, and keeps the
// later ones from depending on what the player saw there. In a team of two, all constraints
// together give the polytope of von Stengel and Forges.
class RltRelaxation {
  public:
    // Constraints that could take size() beyond `most` are left out.
    RltRelaxation(const SequenceTree& own, Index most);

    // Adds the constraints for this monomial's factors, and the monomials that they need. Numbers
    // already given do not change.
    void constrain(Index monomial);
    // A constraint binds only as far as its terms are constrained in turn. Constrains one more
    // term; false if none is left.
    bool constrain_next_term();
    bool is_constrained(Index monomial) const { return constrained_[monomial]; }

    // The Lagrangian dual function. Proved, for any multipliers: no behaviour earns more than this
    // from the `payoffs`, which are by sequence of the player.
    double upper_bound(RealSpan payoffs, RealSpan multiplier) const;

    // Its sequences are the monomials. Its members of type Groups are left empty.
    const SequenceTree& tree() const { return tree_; }
    Index of_sequence(Index sequence) const { return monomial_of_sequence_[sequence]; }

    Index constraints() const { return count(infoset_of_constraint_); }
    Index size() const { return tree_.sequences() + constraints(); }
    // The monomial that the others add up to comes first.
    std::span<const Index> terms(Index constraint) const {
        return {terms_.begin() + first_term_[constraint],
                terms_.begin() + first_term_[constraint + 1]};
    }

  private:
    void add_constraint(Index whole, Index infoset);
    Index times(Index monomial, Index action);
    Index append(Index monomial, Index action);

    const Index most_;
    const Indices rank_;                     // by set: its place in the order of factors
    const std::vector<Indices> remembered_;  // by set: the actions on the way to all of its points
    SequenceTree tree_;
    Indices monomial_of_sequence_{0};
    std::vector<bool> constrained_{true};
    Indices infoset_of_constraint_, first_term_{0}, terms_;
    Index terms_constrained_ = 0;
    KeyIndex point_index_, constraint_index_;
};

}  // namespace efgbnb
