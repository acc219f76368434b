// The LP solver as the core sees it. Python's solvers.lp.LinearProgram stands behind it.
#pragma once

#include <functional>
#include <memory>

#include "lp/rows.h"

namespace efgbnb {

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
