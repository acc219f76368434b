// Bounds that hold whatever the LP solver did (Neumaier and Shcherbina, 2004).
#pragma once

#include "common/types.h"

namespace efgbnb {

// lower <= sum of values[k] * z[columns[k]] <= upper. Every real strategy satisfies it to within
// `error`, plus one rounding in each of its numbers.
struct RowView {
    std::span<const Index> columns;
    RealSpan values;
    double lower, upper, error;
};

// For any multipliers y,  c.z = y.(Az) + (c - A'y).z.  The rows' sides bound the first part and the
// columns' finite intervals the second, so poor multipliers only make the bound weak, never wrong.
// With c = 0, a negative bound proves that the rows have no solution.
class DualBound {
  public:
    void reset(RealSpan objective);

    // A multiplier that is not finite, or that leans on a missing side, is taken as zero.
    void add(const RowView& row, double multiplier);

    // An upper bound on the objective over the rows added and these intervals; never NaN.
    double finish(RealSpan lower, RealSpan upper) const;

    // Likewise for the column that is the whole objective, if possible without its own interval.
    // That may be so wide that one rounding in its reduced cost would spoil the bound.
    double finish_for(Index column, RealSpan lower, RealSpan upper);

    const Reals& reduced_costs() const { return reduced_; }

  private:
    Reals reduced_, size_;  // by column: c - A'y, and the sum of its terms' absolute values
    double total_ = 0, total_size_ = 0, row_error_ = 0, rows_ = 0;
};

}  // namespace efgbnb
