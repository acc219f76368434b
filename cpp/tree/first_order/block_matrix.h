// A sparse matrix that multiplies quickly. It is rounded, so it may guide a search but proves
// nothing.
#pragma once

#include <unordered_map>

#include "common/types.h"

namespace efgbnb {

// Dense blocks in single precision, and loose entries for the rest. Blocks that are multiples of
// one another share their values, which keeps those of even a huge poker game in the processor's
// cache.
class BlockMatrix {
  public:
    struct Entry {
        Index row, column;
        double value;
    };

    BlockMatrix(Index rows, Index columns);

    // Adds entries that are likely to make a dense block. No two may be in the same position.
    void add_block(std::span<const Entry> entries);
    void add_loose(const Entry& entry) { loose_.push_back(entry); }

    // The products with probabilities by column, and by row, each times `sign`.
    void times(const Reals& by_column, double sign, Reals& by_row) const;
    void transposed_times(const Reals& by_row, double sign, Reals& by_column) const;

    // A repeatable estimate of one product's time, in about microseconds.
    double effort() const;

    // Rows are taken this many at a time.
    static constexpr Index kLanes = 8;

  private:
    // Values lie by group of rows, then by column, then by row.
    struct Block {
        Index pattern;
        double scale;
        Index first_row, groups, first_column, columns;
    };

    Index find_pattern(std::vector<float> values, Index columns);

    Index rows_, columns_;
    std::vector<Block> blocks_;
    std::vector<std::vector<float>> patterns_;
    std::unordered_multimap<std::uint64_t, Index> patterns_by_signs_;
    // By block. Its last row is repeated, with zeros for values, to fill a group.
    Indices block_rows_, block_columns_;
    std::vector<Entry> loose_;
    Indices row_in_block_, column_in_block_;  // scratch for add_block; kNone in between
    double dense_values_ = 0;
    Index widest_ = 0;
};

}  // namespace efgbnb
