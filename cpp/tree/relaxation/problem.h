// The bilinear program: the rows that Python assembled, and the column layout.
#pragma once

#include <memory>

#include "tree/form/monomials.h"
#include "tree/form/sequence_form.h"
#include "tree/lp/solver.h"

namespace efgbnb {

class Audit;

// r(s) is the realization probability of the player's sequence s, and x(a) the probability of its
// action a.
//
// Columns: r by sequence, x by action, the value, then the utility of each point of the opponent.
// Rows: flow by point, simplex by information set, then best response by sequence of the opponent.
// The products r(s a) = r(s) x(a) of the forgetful sets are left to envelopes and branching.
struct Problem {
    Problem(const SequenceForm& game, double feasibility)
        : form(game), monomials(game.own), tolerance(feasibility) {}

    const SequenceForm& form;
    Monomials monomials;
    Rows rows;
    Reals lower, upper;
    double tolerance;  // the LP solver's, for feasibility
    std::shared_ptr<Audit> audit;
    // Whether equivalent sequences (see Monomials) have one column. All of the player's columns
    // then stay in the model.
    bool merged = false;

    // A row counts as violated only by several tolerances, so that it is never added twice.
    double least_violation() const { return 10 * tolerance; }

    Index columns() const { return count(lower); }
    Index action_column(Index action) const { return form.own.sequences() + action; }
    Index value_column() const { return action_column(form.own.actions()); }
    Index utility_column(Index point) const { return value_column() + 1 + point; }

    Index flow_row(Index point) const { return point; }
    Index simplex_row(Index infoset) const { return form.own.points() + infoset; }
    Index response_row(Index sequence) const { return simplex_row(form.own.infosets()) + sequence; }
};

}  // namespace efgbnb
