// Where a pass gets its boards: from tables that hold them all, or by dealing them on the way.
#pragma once

#include "cards/game/bucket_maps.h"
#include "cards/game/deals.h"

namespace efgbnb {

// The first of some boards, and the one after the last.
using BoardRange = std::pair<Index, Index>;

// One board, as a pass sees it.
struct BoardView {
    kernels::Board hands;
    const Precisions<WeightsBySeat>* weights = nullptr;
    Index isomorphic_boards = 1;
    std::int64_t serial = 0;  // no other board of this source and round has it
    // A stored board has a place in tables by row. One that was dealt on the way has none, and
    // brings the player's buckets itself.
    Index first_row = kNone;
    const Index* bucket_of_row = nullptr;
    // By seat, on a stored board.
    kernels::HeldRows held[2] = {};
    Index first_slot[2] = {};
};

class BoardSource {
  public:
    virtual ~BoardSource() = default;

    // The boards of this round that follow `parent`, a board of the round before that is being
    // visited.
    BoardRange following(Index round, Index parent) {
        const BoardRange all = all_following(round, parent);
        return round == selected_round_ ? selected_ : all;
    }
    // One of those. It stays valid until another board of its round is asked for.
    virtual BoardView deal(Index round, Index board) = 0;

    // How many consecutive boards of the round can be visited over and over at no further cost.
    virtual Index boards_at_hand(Index round) const = 0;

    // From now on, only these boards follow in this round. There must be one board before it.
    virtual void select(Index round, BoardRange boards) {
        selected_round_ = round;
        selected_ = boards;
    }

  private:
    virtual BoardRange all_following(Index round, Index parent) = 0;

    Index selected_round_ = kNone;
    BoardRange selected_;
};

// It may serve several threads at once.
class StoredBoards : public BoardSource {
  public:
    explicit StoredBoards(const Deals& deals) : deals_(deals) {}

    BoardView deal(Index round, Index board) override;
    Index boards_at_hand(Index) const override { return std::numeric_limits<Index>::max(); }

  private:
    BoardRange all_following(Index round, Index parent) override;

    const Deals& deals_;
};

// Keeps one batch of each round's boards, so its memory does not grow with the game. It serves one
// thread, and throws OutOfTime once the stop is due.
class DealtBoards : public BoardSource {
  public:
    // Enough for every card that can come next.
    static constexpr Index kBatch = 64;

    // `maps` has the player's buckets by round. Where one is null, all hands are in bucket 0.
    DealtBoards(const Deals& deals, std::vector<const BucketMap*> maps, const Stop& stop);

    BoardView deal(Index round, Index board) override;
    Index boards_at_hand(Index round) const override;
    void select(Index round, BoardRange boards) override;

  private:
    struct Round {
        std::int64_t parent_serial = kNone, first_serial = 0;
        const DealtBoard* parent = nullptr;
        std::vector<std::pair<Cards, Symmetries>> following;
        Index end = std::numeric_limits<Index>::max();  // no batch goes past this board
        BoardRange held;
        std::vector<DealtBoard> batch;
    };

    BoardRange all_following(Index round, Index parent) override;
    const DealtBoard& held(Index round, Index board);

    const Dealing& dealing_;
    const std::vector<const BucketMap*> maps_;
    const Stop& stop_;
    Dealer dealer_;
    std::vector<Round> rounds_;
    std::int64_t dealt_ = 0;
};

}  // namespace efgbnb
