// One pass: a depth-first traversal of every block of the betting on every board. Reach
// probabilities flow down, and counterfactual values come back up.
//
// game/betting.h defines blocks, lines and exits; game/dealer.h rows; and storage.h tiles.
#pragma once

#include <deque>
#include <optional>

#include "cards/passes/form.h"
#include "cards/passes/remote.h"
#include "common/thread_pool.h"

namespace efgbnb {

// A frame of one thread's depth-first stack: its buffers for one block, under one board of the
// parent block, and the board that it is visiting.
template <class Real>
struct Frame : BoardView {
    using Matrix = kernels::Matrix<Real>;

    Matrix by_exit(Buffer<Real>& buffer) const { return {buffer.data(), block->columns()}; }
    std::size_t cells() const { return std::size_t(hands.rows) * block->columns(); }
    // The start of this board's slots, in tiles that cover all boards.
    kernels::TileItems place(const Tiles& tiles, Index seat) const {
        return tiles.at(block_index, std::int64_t(first_slot[seat]) * block->actions(seat));
    }

    const Index* buckets_of_rows(const Buckets& buckets) const {
        return bucket_of_row ? bucket_of_row : &buckets.of_row[block->round][first_row];
    }

    Index thread, block_index;
    const Block* block;
    Index parent_isomorphic_boards;
    bool is_one_board;       // whether the block is opened anew for each board
    Index parent_rows;       // of the board before
    Matrix parent_reach[2];  // by seat: the parent's reach, from this block's first line on

    Index board;
    kernels::Locks locks[2];
    Buffer<Real> reach[2], value;

    Buffer<Real> entry[2], sum, scratch;  // for the visitors' use
    Buffer<float> choice;
};

// What a seat does in a pass: it supplies reach probabilities, or takes in values. All threads use
// the same visitor.
template <class Real>
class Visitor {
  public:
    virtual ~Visitor() = default;

    // Before a thread's first board in a block, and after its last. `value` is the parent frame's,
    // from this block's first line on.
    virtual void open(Frame<Real>&) {}
    virtual void close(Frame<Real>&, kernels::Matrix<Real> /*value*/) {}
    // Threads close one at a time, so long work that is left belongs here, just before.
    virtual void finish(Frame<Real>&) {}
    // Before and after the values at the exits are found.
    virtual void descend(Frame<Real>&) {}
    virtual void ascend(Frame<Real>&) {}

    // If none of a pass does, the values of rows that the seat cannot hold are left as they come.
    virtual bool reads_every_row() const { return true; }

    virtual void describe(RemoteTask<Real>&) const {}
};

template <class Real>
class IdleVisitor : public Visitor<Real> {
    bool reads_every_row() const override { return false; }
};

// Holds the threads and their buffers from pass to pass.
template <class Real>
class Traversal {
  public:
    using Visitors = std::initializer_list<Visitor<Real>*>;

    Traversal(const CardForm& form, BoardSource& boards, ThreadPool& pool)
        : form_(form), boards_(boards), pool_(pool), frames_(pool.size()) {}

    // Computes the values of `seat`, against the reach that a visitor gives the other seat. Returns
    // what the visitors pass up from the root. Throws OutOfTime once the stop is due.
    //
    // A `last_round` visitor does all the work of that round by itself. Under each block of the
    // round before, it visits only the first block that follows, in place of them all. If
    // `is_wanted` is not empty, only the blocks that it marks are traversed.
    double run(Index seat, Visitors visitors, const Stop& stop, Visitor<Real>* last_round = nullptr,
               std::vector<bool> is_wanted = {});

    // Fills the frame's values with what the seat wins in the folds and showdowns.
    void terminal_values(Frame<Real>& frame, Index seat) const;

    // Some boards of a pass that another process leads. The next run traverses only those: it takes
    // the reach from `message`, and appends the values to `answer`.
    struct BoardAssignment {
        Index parent_block;
        BoardRange boards;
        std::string_view message;
        std::string* answer;
    };
    std::optional<BoardAssignment> assignment;
    Remote* remote = nullptr;
    // If set, it gets each frame once its children have added their values. So does a frame above
    // the root, in round -1, whose one row and one exit lead into the game.
    std::function<void(Frame<Real>&)> after_children;

  private:
    struct Step {
        Index block, board;
    };

    bool is_fused(const Block& block) const {
        return last_round_ && block.round + 1 == form_.betting.rounds;
    }
    std::vector<BoardRange> distribute_boards(Frame<Real>& parent);
    std::vector<Step> steps_under(Frame<Real>& parent, Index depth);
    void traverse_children(Frame<Real>& parent, Index depth, bool may_use_threads);
    template <class Next>
    void take_steps(Frame<Real>& parent, Index thread, Index depth, bool may_use_threads,
                    Next next);
    void open(Frame<Real>& frame, Frame<Real>& parent, Index block);
    void visit_board(Frame<Real>& frame, Index board, Index depth, bool may_use_threads);

    const CardForm& form_;
    BoardSource& boards_;
    ThreadPool& pool_;
    std::vector<std::deque<Frame<Real>>> frames_;  // by thread and depth
    std::mutex closing_;
    Index seat_ = 0;
    bool clears_every_row_ = true;
    std::vector<bool> is_wanted_;
    Visitors visitors_;
    Visitor<Real>* last_round_ = nullptr;
    const Stop* stop_ = nullptr;
    std::optional<RemoteTask<Real>> task_;       // set while boards go to other processes
    std::optional<BoardRange> assigned_boards_;  // set while working for another process
};

// Grows a buffer, with room for a vector that is read past its end.
template <class T>
void make_room(Buffer<T>& buffer, std::int64_t rows, std::int64_t columns) {
    const std::size_t size = rows * columns + kernels::kTile;
    if (buffer.size() < size) buffer.assign(size, 0);
}

// While it lives, this thread flushes subnormal numbers to zero if it works in single precision,
// where they are very slow. In double precision it turns flushing off, since the proofs count on
// gradual underflow. It does nothing on processors other than x86.
class FlushDenormals {
  public:
    explicit FlushDenormals(bool f32);
    ~FlushDenormals();

  private:
    unsigned saved_ = 0;
};

}  // namespace efgbnb
