#include "tree/first_order/block_matrix.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "optim/vectorised.h"

namespace efgbnb {
namespace {

constexpr Index kLanes = BlockMatrix::kLanes;
// A dense value takes a quarter of a loose one's memory, and less of its time.
constexpr double kLeastDensity = 0.25;
// Smaller blocks do not repay their set-up.
constexpr Index kFewestEntries = 24;
// Values, as fractions of their block's largest, that are this close differ only by rounding.
constexpr float kSameValue = 2e-7f;
// A block is compared with at most this many others.
constexpr Index kMostComparisons = 8;
// The product of two smaller numbers would be subnormal, on which arithmetic is very slow.
constexpr double kNegligible = 1e-15;

float single(double value) { return float(std::abs(value) < kNegligible ? 0 : value); }
// Likewise for a probability, with no branch to keep the loop from being vectorised.
float weight(double probability) { return float(probability + kNegligible); }

EFGBNB_VECTORISED void multiply(const float* values, Index groups, Index columns,
                                const float* weights, double scale, const Index* rows,
                                double* result) {
    for (Index group = 0; group < groups; ++group, rows += kLanes) {
        float even[kLanes] = {}, odd[kLanes] = {};
        Index j = 0;
        for (; j + 1 < columns; j += 2, values += 2 * kLanes) {
            EFGBNB_LANES
            for (Index k = 0; k < kLanes; ++k) {
                even[k] += weights[j] * values[k];
                odd[k] += weights[j + 1] * values[kLanes + k];
            }
        }
        if (j < columns) {
            EFGBNB_LANES
            for (Index k = 0; k < kLanes; ++k) even[k] += weights[j] * values[k];
            values += kLanes;
        }
        double sums[kLanes];
        EFGBNB_LANES
        for (Index k = 0; k < kLanes; ++k) sums[k] = scale * (even[k] + odd[k]);
        for (Index k = 0; k < kLanes; ++k) result[rows[k]] += sums[k];
    }
}

EFGBNB_VECTORISED void multiply_transposed(const float* values, Index groups, Index columns,
                                           const double* by_row, const Index* rows,
                                           float* __restrict sums) {
    for (Index group = 0; group < groups; ++group, rows += kLanes, values += columns * kLanes) {
        float weights[kLanes];
        EFGBNB_LANES
        for (Index k = 0; k < kLanes; ++k) weights[k] = weight(by_row[rows[k]]);
        for (Index j = 0; j < columns; ++j) {
            EFGBNB_LANES
            for (Index k = 0; k < kLanes; ++k)
                sums[j * kLanes + k] += weights[k] * values[j * kLanes + k];
        }
    }
}

}  // namespace

BlockMatrix::BlockMatrix(Index rows, Index columns)
    : rows_(rows),
      columns_(columns),
      row_in_block_(rows, kNone),
      column_in_block_(columns, kNone) {}

void BlockMatrix::add_block(std::span<const Entry> entries) {
    Indices rows, columns;
    double scale = 0;
    for (const Entry& entry : entries) {
        if (row_in_block_[entry.row] == kNone) {
            row_in_block_[entry.row] = count(rows);
            rows.push_back(entry.row);
        }
        if (column_in_block_[entry.column] == kNone) {
            column_in_block_[entry.column] = count(columns);
            columns.push_back(entry.column);
        }
        if (std::abs(entry.value) > std::abs(scale) * (1 + kSameValue)) scale = entry.value;
    }
    const Index groups = (count(rows) + kLanes - 1) / kLanes;
    const std::size_t group_size = columns.size() * kLanes, size = groups * group_size;
    if (count(entries) < kFewestEntries || count(entries) < kLeastDensity * double(size) ||
        scale == 0) {
        loose_.insert(loose_.end(), entries.begin(), entries.end());
    } else {
        std::vector<float> values(size);
        for (const Entry& entry : entries) {
            const Index i = row_in_block_[entry.row], j = column_in_block_[entry.column];
            values[i / kLanes * group_size + j * kLanes + i % kLanes] = single(entry.value / scale);
        }
        blocks_.push_back({find_pattern(std::move(values), count(columns)), scale,
                           count(block_rows_), groups, count(block_columns_), count(columns)});
        block_rows_.insert(block_rows_.end(), rows.begin(), rows.end());
        block_rows_.resize(blocks_.back().first_row + groups * kLanes, rows.back());
        block_columns_.insert(block_columns_.end(), columns.begin(), columns.end());
        dense_values_ += double(size);
        widest_ = std::max(widest_, count(columns));
    }
    for (Index row : rows) row_in_block_[row] = kNone;
    for (Index column : columns) column_in_block_[column] = kNone;
}

Index BlockMatrix::find_pattern(std::vector<float> values, Index columns) {
    std::uint64_t signs = columns;
    for (float value : values) signs = signs * 0x100000001B3 + (value > 0) + 2 * (value < 0);
    const auto same = [](float a, float b) { return std::abs(a - b) <= kSameValue * std::abs(a); };
    Index compared = 0;
    for (auto [known, end] = patterns_by_signs_.equal_range(signs); known != end; ++known) {
        if (std::ranges::equal(values, patterns_[known->second], same)) return known->second;
        ++compared;
    }
    if (compared < kMostComparisons) patterns_by_signs_.emplace(signs, count(patterns_));
    patterns_.push_back(std::move(values));
    return count(patterns_) - 1;
}

void BlockMatrix::times(const Reals& by_column, double sign, Reals& by_row) const {
    by_row.assign(rows_, 0);
    std::vector<float> weights(widest_);
    for (const Block& block : blocks_) {
        const Index* columns = &block_columns_[block.first_column];
        for (Index j = 0; j < block.columns; ++j) weights[j] = weight(by_column[columns[j]]);
        multiply(patterns_[block.pattern].data(), block.groups, block.columns, weights.data(),
                 sign * block.scale, &block_rows_[block.first_row], by_row.data());
    }
    for (const Entry& entry : loose_)
        by_row[entry.row] += sign * entry.value * by_column[entry.column];
}

void BlockMatrix::transposed_times(const Reals& by_row, double sign, Reals& by_column) const {
    by_column.assign(columns_, 0);
    std::vector<float> sums;
    for (const Block& block : blocks_) {
        sums.assign(std::size_t(block.columns) * kLanes, 0);
        multiply_transposed(patterns_[block.pattern].data(), block.groups, block.columns,
                            by_row.data(), &block_rows_[block.first_row], sums.data());
        const float* lanes = sums.data();
        for (Index j = 0; j < block.columns; ++j, lanes += kLanes)
            by_column[block_columns_[block.first_column + j]] +=
                sign * block.scale * std::accumulate(lanes, lanes + kLanes, 0.0);
    }
    for (const Entry& entry : loose_)
        by_column[entry.column] += sign * entry.value * by_row[entry.row];
}

double BlockMatrix::effort() const {
    return 0.0001 * dense_values_ + 0.0015 * (count(loose_) + count(block_rows_)) +
           0.003 * count(block_columns_);
}

}  // namespace efgbnb
