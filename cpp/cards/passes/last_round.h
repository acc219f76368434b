// The visitor that makes a best response in the last round with one kernel.
#pragma once

#include "cards/passes/stakes.h"

namespace efgbnb {

// A board's rows as kernels::ClassedBoard has them.
class HandClasses {
  public:
    void assign(const BoardView& board, const Index* bucket_of_row);

    kernels::ClassedBoard view() const {
        return {count(end_of_tie_), count(classes_), end_of_tie_.data(), classes_.data(),
                members_.data(),    slots_.data(),   has_unit_weights_};
    }
    // The classes and their listed slots.
    Index sums() const { return count(classes_) + classes_.back().end_of_slots; }

    // Those of the board that it was made from.
    std::int64_t serial = kNone;
    Index isomorphic_boards = 0;

  private:
    Indices end_of_tie_;
    std::vector<kernels::HandClass> classes_;
    std::vector<kernels::Member> members_;
    std::vector<std::uint8_t> slots_;
    std::vector<std::int64_t> keys_;
    bool has_unit_weights_ = false;
};

// For Traversal::run. It collects a batch of boards, and takes each group of lines through them
// all, so that the group's reach and values stay in the cache.
class RespondInLastRound : public Visitor<double> {
  public:
    // The kernel adds at most so many values to one sum in its own precision.
    static constexpr Index kMostTerms = 24;

    RespondInLastRound(const Stakes& stakes, Index threads) : stakes_(stakes), states_(threads) {}

    void open(Frame<double>& frame) override;
    void ascend(Frame<double>& frame) override;
    void finish(Frame<double>& frame) override;
    void close(Frame<double>& frame, kernels::Matrix<double> value) override;

  private:
    struct ThreadState {
        // A vector for each row of the board before. `entry` and `sum` have those of each group.
        Precisions<Buffer> entry, recent;
        Buffer<double> sum;
        Precisions<Buffer> scratch;
        Indices reached;  // the groups that the player reaches with some hand
        // Each block of the round before visits the same boards, so their classes are kept.
        std::vector<HandClasses> boards = std::vector<HandClasses>(DealtBoards::kBatch);
        std::vector<const HandClasses*> waiting;
    };

    template <class Real>
    void gather_reach(const Frame<double>& frame, ThreadState& state) const;
    template <class Real>
    void respond(const Frame<double>& frame, Index group, ThreadState& state,
                 const kernels::Set<Real>& set) const;

    const Stakes& stakes_;
    std::vector<ThreadState> states_;
};

}  // namespace efgbnb
