// Sparse rows, and the LP solver as the core sees it. HiGHS stands behind it, through Python.
#pragma once

#include <functional>
#include <memory>

#include "tree/lp/dual_bound.h"

namespace efgbnb {

struct Rows {
    Indices starts{0}, columns;
    Reals values, lower, upper, error;

    Index size() const { return count(lower); }

    RowView operator[](Index row) const {
        const std::size_t first = starts[row], length = starts[row + 1] - starts[row];
        return {{columns.data() + first, length},
                {values.data() + first, length},
                lower[row],
                upper[row],
                error[row]};
    }

    // Adds a term to the row being written, which `close` ends.
    void term(Index column, double value) {
        columns.push_back(column);
        values.push_back(value);
    }

    void close(double low, double high, double slack = 0) {
        starts.push_back(count(columns));
        lower.push_back(low);
        upper.push_back(high);
        error.push_back(slack);
    }
};

enum class LpOutcome { kOptimal, kUnfinished, kInfeasible, kFailed };
enum class LpMethod { kDual, kPrimal, kCold };

// Basis statuses, of columns and of rows.
inline constexpr std::int8_t kAtLower = 0, kBasic = 1, kAtUpper = 2;
using Statuses = std::vector<std::int8_t>;

// Everything to change before a solve, in the order in which it is applied. Indices are positions
// in the solver's model.
struct LpChanges {
    Indices deleted_rows, deleted_columns;
    Indices bounded_columns;
    Reals lower, upper;
    Indices costed_columns;
    Reals costs;
    Rows new_columns;  // transposed: its `columns` are rows, and its sides the columns' bounds
    Reals new_costs;
    Rows new_rows;
    Statuses column_basis, row_basis;  // empty to go on from the solver's own basis
};

struct LpSolution {
    LpOutcome outcome = LpOutcome::kFailed;
    Reals values;       // only if optimal
    Reals multipliers;  // unless failed; a ray if infeasible
    Indices basic;      // columns j, and rows i as -1 - i
    Index iterations = 0;
};

// Called from inside a long solve with the iterations made since the last call. The solve waits for
// it, and ends unfinished if it returns false.
using Pause = std::function<bool(Index)>;

class LpSolver {
  public:
    virtual ~LpSolver() = default;
    // Maximises; may stop, unfinished, once the optimum is known to be at most `cutoff`. The pause
    // may be empty.
    virtual LpSolution solve(const LpChanges& changes, double cutoff, LpMethod method,
                             const Pause& pause) = 0;
    // One with an empty model of its own. It may outlive this one, and costs nothing until used.
    virtual std::unique_ptr<LpSolver> sibling() const = 0;
};

}  // namespace efgbnb
