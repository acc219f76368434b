#include "tree/lp/dual_bound.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/rounding.h"

namespace efgbnb {

void DualBound::reset(RealSpan objective) {
    reduced_.assign(objective.begin(), objective.end());
    size_.resize(objective.size());
    std::ranges::transform(objective, size_.begin(), [](double c) { return std::abs(c); });
    total_ = total_size_ = row_error_ = rows_ = 0;
}

void DualBound::add(const RowView& row, double multiplier) {
    const double term = multiplier * (multiplier > 0 ? row.upper : row.lower);
    if (multiplier == 0 || !std::isfinite(term)) return;
    total_ += term;
    total_size_ += std::abs(term);
    row_error_ += std::abs(multiplier) * row.error;
    ++rows_;
    for (std::size_t k = 0; k < row.columns.size(); ++k) {
        const double part = multiplier * row.values[k];
        reduced_[row.columns[k]] -= part;
        size_[row.columns[k]] += std::abs(part);
    }
}

double DualBound::finish(RealSpan lower, RealSpan upper) const {
    double total = total_, total_size = total_size_, terms = rows_;
    for (std::size_t j = 0; j < reduced_.size(); ++j) {
        if (size_[j] == 0) continue;
        // The uncertainty in a reduced cost costs nothing where the column is plainly best left at
        // 0.
        const double uncertainty = kRounding * (rows_ + 4) * size_[j];
        const double term = std::max(reduced_[j] * lower[j] + uncertainty * std::abs(lower[j]),
                                     reduced_[j] * upper[j] + uncertainty * std::abs(upper[j]));
        total += term;
        total_size += std::abs(term);
        terms += term != 0;
    }
    const double error = kRounding * (terms + 4) * total_size;
    const double bound = total + (error + 2 * row_error_ + kUnderflow);
    return std::isfinite(bound) ? bound : kInfinity;
}

// The rows add up to  weight * z[column] <= the bound on the other columns.
double DualBound::finish_for(Index column, RealSpan lower, RealSpan upper) {
    const double weight = 1 - reduced_[column];
    if (!(weight > 0.5 && size_[column] < 4)) return finish(lower, upper);
    const double uncertainty = kRounding * (rows_ + 6) * std::exchange(size_[column], 0);
    const double rest = finish(lower, upper);
    return round_up(rest / (rest > 0 ? weight - uncertainty : weight + uncertainty)) + kUnderflow;
}

}  // namespace efgbnb
