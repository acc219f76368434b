// The bilinear program: the rows that Python assembled, and the column layout.
#pragma once

#include <memory>

#include "form/sequence_form.h"
#include "lp/rows.h"

namespace efgbnb {

class Audit;

// Columns: r by sequence, x by action, the value, then the worth of each point of the opponent.
// Rows: flow by point, simplex by information set, then response by sequence of the opponent.
// The products r(s a) = r(s) x(a) of the forgetful sets are left to envelopes and branching.
struct Problem {
    const SequenceForm& form;
    Rows rows;
    Reals lower, upper;
    double tolerance;  // the LP solver's, for feasibility
    std::shared_ptr<Audit> audit{};

    Index columns() const { return count(lower); }
    Index action_column(Index action) const { return form.own.sequences() + action; }
    Index value_column() const { return action_column(form.own.actions()); }
    Index worth_column(Index point) const { return value_column() + 1 + point; }

    Index flow_row(Index point) const { return point; }
    Index simplex_row(Index infoset) const { return form.own.points() + infoset; }
    Index response_row(Index sequence) const { return simplex_row(form.own.infosets()) + sequence; }
};

}  // namespace efgbnb
