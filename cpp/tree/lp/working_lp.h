// The part of a large LP that is in the solver's model at the moment.
#pragma once

#include <memory>

#include "tree/lp/solver.h"

namespace efgbnb {

// A row made during the search. It holds in the region where it was made, and so in every part of
// it.
struct Cut {
    Indices columns;
    Reals values;
    double lower = 0, upper = kInfinity, error = 0;
    Index tag = 0;  // tells a family's cuts apart when all are replaced at once

    RowView view() const { return {columns, values, lower, upper, error}; }
    // A column may come twice: an absent-minded player's r(s a) at one point is the r(s) of
    // another.
    void add(Index column, double value);
};
using CutPtr = std::shared_ptr<const Cut>;
using Cuts = std::vector<CutPtr>;

struct HeldCut {
    CutPtr cut;
    std::int8_t status = kBasic;
    std::int8_t age = 0;  // solves since it was last binding
    float weight = 0;     // the size of its latest multiplier
};

// Which of a pool's columns, or rows, are in the model. Several can be aggregated into one, which
// has the index and the bounds of their *leader*: columns are then forced equal, and rows are added
// up.
struct Selection {
    explicit Selection(Index size, std::int8_t initial)
        : leader(size, kNone), status(size, initial) {}

    Indices leader;   // kNone if absent; an absent column is zero
    Statuses status;  // only a leader's is the solver's
};

// Holds a selection of the pool's rows and columns, and cuts. The owner changes these freely. Only
// the difference goes to the solver, whose model is never rebuilt.
class WorkingLp {
  public:
    WorkingLp(const Rows& pool, Index pool_columns, LpSolver& solver);

    Selection columns, rows;
    std::vector<HeldCut> cuts;
    bool basis_edited = false;  // set it after changing a status, other than of something new
    // Smaller coefficients are clipped to this for the solver. Bounds still apply its multipliers
    // to the true rows.
    double least_entry = -kInfinity;
    // Called after each solve and during a long one, with the effort since the last call. Other
    // work can be done there, while the solver keeps its place. False gives the solve up.
    std::function<bool(double)> on_progress = [](double) { return true; };

    // The spans are by column of the pool.
    LpOutcome solve(RealSpan objective, RealSpan lower, RealSpan upper, double cutoff,
                    LpMethod method);

    // Of the latest optimal solve, by column of the pool.
    const Reals& values() const { return values_; }
    // Of the latest solve that did not fail; `multipliers` is by row of the pool.
    const Reals& multipliers() const { return multipliers_; }
    // Leaves out the pool's rows from `end_row` on.
    void add_multipliers(DualBound& bound, Index end_row) const;

    bool pivoted() const { return pivoted_; }  // in the latest solve

    // A repeatable estimate, in about microseconds, of the time spent so far.
    double effort() const { return effort_; }

  private:
    struct Column {
        Index id;
        double cost = 0, lower = 0, upper = 0;
    };
    struct Row {
        Index id;  // in the pool; for a cut, in `cuts`
        CutPtr cut;
        double multiplier = 0;
    };

    void remove_stale(LpChanges& changes);
    void append_missing();
    void send_columns(LpChanges& changes, RealSpan objective, RealSpan lower, RealSpan upper);
    void send_rows(LpChanges& changes);
    void send_basis(LpChanges& changes);
    template <class Emit>
    void expand(const Row& row, Index first_place, Emit emit);
    std::int8_t& status(const Row& row) {
        return row.cut ? cuts[row.id].status : rows.status[row.id];
    }
    LpOutcome absorb(const LpSolution& solution);

    const Rows& pool_;
    LpSolver& solver_;
    // The solver's model, and the selection that it was made from.
    std::vector<Column> model_columns_;
    std::vector<Row> model_rows_;
    Indices sent_column_leader_, sent_row_leader_;
    Index kept_columns_ = 0, kept_rows_ = 0;
    Indices place_of_column_;
    Groups members_of_row_;
    Reals values_, multipliers_, sums_;
    Indices touched_;
    bool pivoted_ = false;
    double effort_ = 0;
};

}  // namespace efgbnb
