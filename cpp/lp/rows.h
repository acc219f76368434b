// Sparse rows in compressed form.
#pragma once

#include "lp/dual_bound.h"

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

}  // namespace efgbnb
