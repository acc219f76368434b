// One pass: every block of the betting on every board, depth first.
#pragma once

#include <deque>
#include <optional>

#include "cards/passes/form.h"
#include "cards/passes/remote.h"
#include "common/thread_pool.h"

namespace efgbnb {

// One thread's work on a block, under one board of the block before.
template <class Real>
struct Frame {
    using Matrix = kernels::Matrix<Real>;

    Matrix by_exit(Buffer<Real>& buffer) const { return {buffer.data(), block->columns()}; }
    std::size_t cells() const { return std::size_t(hands.rows) * block->columns(); }
    // Where this board's rows are in tiles that have a row for every board.
    float* place(const Tiles& tiles, Index seat) const {
        return const_cast<float*>(tiles[number]) + std::int64_t(first_row) * block->actions(seat);
    }

    Index thread, number;
    const Block* block;
    Index parents;    // the rows of the board before
    Matrix above[2];  // by seat: their reach, from this block's first line on

    Index board, first_row;
    kernels::Board hands;
    kernels::Locks locks[2];
    Buffer<Real> reach[2], value;

    Buffer<Real> entry[2], sum, scratch;  // for roles
    Buffer<float> choice;
};

// What a seat does in a pass. Threads share it.
template <class Real>
class Visitor {
  public:
    virtual ~Visitor() = default;

    // Before a thread's first board, and after its last. `value` is like `Sitting::above`.
    virtual void open(Frame<Real>&) {}
    virtual void close(Frame<Real>&, kernels::Matrix<Real> /*value*/) {}
    // Before and after the values at the exits are found.
    virtual void descend(Frame<Real>&) {}
    virtual void ascend(Frame<Real>&) {}

    virtual void describe(RemoteTask<Real>&) const {}
};

// Holds the threads and their buffers from pass to pass.
template <class Real>
class Traversal {
  public:
    using Visitors = std::initializer_list<Visitor<Real>*>;

    Traversal(const CardForm& form, ThreadPool& pool)
        : form_(form), pool_(pool), frames_(pool.size()) {}

    // The values are those of `seat`, against the reach that a role gives the other. Returns what
    // the roles pass up from the root. Throws OutOfTime once the stop is due.
    double run(Index seat, Visitors visitors, const Stop& stop);

    // Fills the sitting's values with what the seat wins in the folds and showdowns.
    void terminal_values(Frame<Real>& frame, Index seat) const;

    // Some boards of a pass that another process makes. The next run walks only those: it takes
    // the reach from `message`, and appends the values to `answer`.
    struct BoardAssignment {
        Index above;
        Remote::Boards boards;
        std::string_view message;
        std::string* answer;
    };
    std::optional<BoardAssignment> assignment;
    Remote* remote = nullptr;

  private:
    struct Step {
        Index block, board;
    };

    std::vector<Remote::Boards> distribute_boards(Frame<Real>& above);
    void follow(Frame<Real>& above, std::span<const Index> blocks, Index depth,
                bool may_use_threads);
    template <class Next>
    void take_steps(Frame<Real>& above, Index thread, Index depth, bool may_use_threads, Next next);
    void open(Frame<Real>& frame, Frame<Real>& above, Index block);
    void work(Frame<Real>& frame, Index board, Index depth, bool may_use_threads);

    const CardForm& form_;
    ThreadPool& pool_;
    std::vector<std::deque<Frame<Real>>> frames_;  // by thread and depth
    std::mutex closing_;
    Index seat_ = 0;
    Visitors visitors_;
    const Stop* stop_ = nullptr;
    std::optional<RemoteTask<Real>> task_;  // while others help
    std::optional<Remote::Boards> only_;    // while this one helps
};

// Grows a buffer, with room for a vector that is read past its end.
template <class T>
void make_room(Buffer<T>& buffer, std::int64_t rows, std::int64_t columns) {
    const std::size_t size = rows * columns + kernels::kTile;
    if (buffer.size() < size) buffer.assign(size, 0);
}

// While it lives, this thread takes subnormal numbers for zero in single precision, since
// arithmetic on them is very slow. Double precision proves bounds, and is left alone.
class FlushDenormals {
  public:
    explicit FlushDenormals(bool f32);
    ~FlushDenormals();

  private:
    unsigned saved_ = 0;
};

}  // namespace efgbnb
