// A board's rows in the classes and runs that the last round's kernel takes.
#pragma once

#include "cards/passes/board_source.h"

namespace efgbnb {

// See kernels::ClassedBoard.
class HandClasses {
  public:
    void assign(const BoardView& board, const Index* bucket_of_row);

    kernels::ClassedBoard view() const {
        return {count(ties_),    count(classes_),     count(runs_),        ties_.data(),
                classes_.data(), members_.data(),     runs_before_.data(), repeats_.data(),
                by_slot_.data(), end_of_slot_.data(), has_unit_weights_};
    }
    // The vectors of scratch memory that grow with the board.
    Index sums() const { return count(classes_) + count(runs_) + 1; }

    // Those of the board that it was made from.
    std::int64_t serial = kNone;
    Index isomorphic_boards = 0;

  private:
    // Adds the rows of one tie and bucket, and returns the slots that they hold.
    Cards add_members(const kernels::Board& hands, std::span<const std::int64_t> keys);
    void link_runs();

    std::vector<kernels::Tie> ties_;
    std::vector<kernels::HandClass> classes_;
    std::vector<kernels::Member> members_;
    std::vector<kernels::Run> runs_, runs_before_, repeats_, by_slot_;
    std::array<Index, kernels::kSlots> end_of_slot_{};
    std::vector<std::int64_t> keys_;  // a bucket, and a row in the low 16 bits
    bool has_unit_weights_ = false;
};

}  // namespace efgbnb
