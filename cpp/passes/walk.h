// One pass: every block of the betting on every board, depth first.
#pragma once

#include <deque>
#include <optional>

#include "passes/crew.h"
#include "passes/form.h"
#include "passes/remote.h"

namespace efgbnb {

// One thread's work on a block, under one board of the block before.
template <class Real>
struct Sitting {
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
class Role {
  public:
    virtual ~Role() = default;

    // Before a thread's first board, and after its last. `value` is like `Sitting::above`.
    virtual void open(Sitting<Real>&) {}
    virtual void close(Sitting<Real>&, kernels::Matrix<Real> /*value*/) {}
    // Before and after the values at the exits are found.
    virtual void descend(Sitting<Real>&) {}
    virtual void ascend(Sitting<Real>&) {}

    virtual void describe(Errand<Real>&) const {}
};

// Holds the threads and their buffers from pass to pass.
template <class Real>
class Walk {
  public:
    using Roles = std::initializer_list<Role<Real>*>;

    Walk(const CardForm& form, Crew& crew) : form_(form), crew_(crew), sittings_(crew.size()) {}

    // The values are those of `seat`, against the reach that a role gives the other. Returns what
    // the roles pass up from the root. Throws OutOfTime once the stop is due.
    double run(Index seat, Roles roles, const Stop& stop);

    // Fills the sitting's values with what the seat wins in the folds and showdowns.
    void settle(Sitting<Real>& sitting, Index seat) const;

    // Some boards of a pass that another process makes. The next run walks only those: it takes
    // the reach from `message`, and appends the values to `answer`.
    struct Share {
        Index above;
        Remote::Boards boards;
        std::string_view message;
        std::string* answer;
    };
    std::optional<Share> share;
    Remote* remote = nullptr;

  private:
    struct Step {
        Index block, board;
    };

    std::vector<Remote::Boards> hand_out(Sitting<Real>& above);
    void follow(Sitting<Real>& above, std::span<const Index> blocks, Index depth, bool may_share);
    template <class Next>
    void take_steps(Sitting<Real>& above, Index thread, Index depth, bool may_share, Next next);
    void open(Sitting<Real>& sitting, Sitting<Real>& above, Index block);
    void work(Sitting<Real>& sitting, Index board, Index depth, bool may_share);

    const CardForm& form_;
    Crew& crew_;
    std::vector<std::deque<Sitting<Real>>> sittings_;  // by thread and depth
    std::mutex closing_;
    Index seat_ = 0;
    Roles roles_;
    const Stop* stop_ = nullptr;
    std::optional<Errand<Real>> errand_;  // while others help
    std::optional<Remote::Boards> only_;  // while this one helps
};

// Grows a buffer, with room for a vector that is read past its end.
template <class T>
void make_room(Buffer<T>& buffer, std::int64_t rows, std::int64_t columns) {
    const std::size_t size = rows * columns + kernels::kTile;
    if (buffer.size() < size) buffer.assign(size, 0);
}

// While it lives, this thread takes subnormal numbers for zero in single precision, since
// arithmetic on them is very slow. Double precision proves bounds, and is left alone.
class Flushing {
  public:
    explicit Flushing(bool single);
    ~Flushing();

  private:
    unsigned saved_ = 0;
};

}  // namespace efgbnb
