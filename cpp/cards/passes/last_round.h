// The visitor that makes a best response in the last round with one kernel.
#pragma once

#include "cards/passes/hand_classes.h"
#include "cards/passes/stakes.h"

namespace efgbnb {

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
