#include "cards/passes/traversal.h"

#include <utility>

#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
#endif

namespace efgbnb {
namespace {

// With fewer steps than this for each thread, the work is divided at a deeper level if there is
// one.
constexpr Index kStepsPerThread = 6;
// A smaller pass is over before another thread has begun.
constexpr double kLeastParallelEffort = 60;

}  // namespace

#if defined(__x86_64__) || defined(_M_X64)
// The mask has MXCSR's bits for flush-to-zero and denormals-are-zero.
FlushDenormals::FlushDenormals(bool f32) : saved_(_mm_getcsr()) {
    _mm_setcsr(f32 ? saved_ | 0x8040 : saved_ & ~0x8040);
}
FlushDenormals::~FlushDenormals() { _mm_setcsr(saved_); }
#else
FlushDenormals::FlushDenormals(bool) { static_cast<void>(saved_); }
FlushDenormals::~FlushDenormals() {}
#endif

template <class Real>
double Traversal<Real>::run(Index seat, Visitors visitors, const Stop& stop,
                            Visitor<Real>* last_round, std::vector<bool> is_wanted) {
    is_wanted_ = std::move(is_wanted);
    seat_ = seat;
    last_round_ = last_round;
    visitors_ = visitors;
    stop_ = &stop;
    clears_every_row_ =
        after_children || std::ranges::any_of(visitors, &Visitor<Real>::reads_every_row);
    const std::optional<BoardAssignment> given = std::exchange(assignment, std::nullopt);
    assigned_boards_ = given ? std::optional(given->boards) : std::nullopt;
    task_.emplace().description = {.f64 = std::is_same_v<Real, double>, .seat = seat};
    for (const Visitor<Real>* visitor : visitors) visitor->describe(*task_);
    if (!remote || last_round || task_->local_only || form_.parallel_round == kNone ||
        !remote->is_ready(task_->description))
        task_.reset();

    // Before the first round there is one row, which both seats reach.
    Block before;
    before.round = -1;
    before.node_of_exit = {0};
    before.children = {0};
    Frame<Real> top{};
    top.block_index = given ? given->parent_block : kNone;
    top.block = top.block_index == kNone ? &before : &form_.blocks[top.block_index];
    top.hands.rows = top.block_index == kNone ? 1 : form_.deals->board(top.block->round, 0).rows;
    for (Buffer<Real>* buffer : {&top.reach[0], &top.reach[1], &top.value})
        make_room(*buffer, padded(top.hands.rows), top.block->columns());
    std::string_view message = given ? given->message : "";
    for (Buffer<Real>& reach : top.reach) {
        if (given)
            add_from_bytes(message, reach.data(), top.cells());
        else
            reach[0] = 1;
    }
    const FlushDenormals flush(std::is_same_v<Real, float>);
    traverse_children(top, 0, !task_ && pool_.size() > 1 && form_.effort() >= kLeastParallelEffort);
    if (given) append_bytes(*given->answer, top.value.data(), top.cells());
    return top.value[0];
}

// Sends the boards under `parent` to other processes, and adds up their answers. Returns the boards
// that are left to traverse here.
template <class Real>
std::vector<BoardRange> Traversal<Real>::distribute_boards(Frame<Real>& parent) {
    if (stop_->due()) throw OutOfTime();
    RemoteTask<Real>& task = *task_;
    task.description.parent_block = parent.block_index;
    std::string message;
    append_bytes(message, &task.description, 1);
    if (task.plan) append_bytes(message, task.plan->items.data(), task.plan->items.size());
    for (const Buffer<Real>& reach : parent.reach)
        append_bytes(message, reach.data(), parent.cells());
    // The caller's arithmetic must not depend on what this thread does with subnormal numbers.
    const FlushDenormals plain(false);
    Remote::Outcome outcome = remote->distribute(task.description, message);
    for (std::string_view answer : outcome.answers) {
        add_from_bytes(answer, parent.value.data(), parent.cells());
        if (task.cfvs) add_from_bytes(answer, task.cfvs->items.data(), task.cfvs->items.size());
    }
    return std::move(outcome.left);
}

// A step for each child block on each board that follows that of `parent`. A block takes as many
// boards in a row as the source can keep at hand.
template <class Real>
auto Traversal<Real>::steps_under(Frame<Real>& parent, Index depth) -> std::vector<Step> {
    std::vector<Step> steps;
    Indices dealing;
    for (Index number : parent.block->children) {
        const Block& block = form_.blocks[number];
        if (!is_wanted_.empty() && !is_wanted_[number]) continue;
        if (!block.deals_cards && (!assigned_boards_ || depth > 0))
            steps.push_back({number, parent.board});
        if (block.deals_cards && (dealing.empty() || !is_fused(block))) dealing.push_back(number);
    }
    if (dealing.empty()) return steps;
    const Index round = parent.block->round + 1;
    std::vector<BoardRange> ranges{boards_.following(round, parent.board)};
    if (round == form_.parallel_round && assigned_boards_)
        ranges = {*assigned_boards_};
    else if (round == form_.parallel_round && task_)
        ranges = distribute_boards(parent);
    for (auto [first, end] : ranges) {
        while (first < end) {
            const Index size = std::min(end - first, boards_.boards_at_hand(round));
            for (Index number : dealing)
                for (Index board = first; board < first + size; ++board)
                    steps.push_back({number, board});
            first += size;
        }
    }
    return steps;
}

// Threads take the steps one at a time.
template <class Real>
void Traversal<Real>::traverse_children(Frame<Real>& parent, Index depth, bool may_use_threads) {
    const std::vector<Step> steps = steps_under(parent, depth);
    const bool all_last = std::ranges::all_of(parent.block->children, [&](Index number) {
        return form_.blocks[number].children.empty() || is_fused(form_.blocks[number]);
    });
    std::atomic<Index> taken = 0;
    const auto next = [&]() -> const Step* {
        const Index step = taken++;
        return step < count(steps) ? &steps[step] : nullptr;
    };
    if (!may_use_threads || count(steps) < (all_last ? 2 : kStepsPerThread * pool_.size())) {
        take_steps(parent, parent.thread, depth, may_use_threads, next);
    } else {
        pool_.run([&](Index thread) {
            const FlushDenormals flush(std::is_same_v<Real, float>);
            take_steps(parent, thread, depth, false, next);
        });
    }
    if (after_children) after_children(parent);
}

template <class Real>
template <class Next>
void Traversal<Real>::take_steps(Frame<Real>& parent, Index thread, Index depth,
                                 bool may_use_threads, Next next) {
    if (count(frames_[thread]) <= depth) frames_[thread].resize(depth + 1);
    Frame<Real>& frame = frames_[thread][depth];
    frame.thread = thread;
    for (const Step* step = next(); step;) {
        open(frame, parent, step->block);
        for (; step && step->block == frame.block_index; step = next())
            visit_board(frame, step->board, depth, may_use_threads);
        if (is_fused(*frame.block)) last_round_->finish(frame);
        const std::scoped_lock lock(closing_);
        kernels::Matrix<Real> value = parent.by_exit(parent.value);
        value.data += frame.block->first_line;
        if (is_fused(*frame.block))
            last_round_->close(frame, value);
        else
            for (Visitor<Real>* visitor : visitors_) visitor->close(frame, value);
    }
}

template <class Real>
void Traversal<Real>::open(Frame<Real>& frame, Frame<Real>& parent, Index number) {
    const Block& block = form_.blocks[number];
    frame.block_index = number;
    frame.block = &block;
    frame.parent_rows = parent.hands.rows;
    frame.parent_isomorphic_boards = parent.isomorphic_boards;
    frame.is_one_board = boards_.boards_at_hand(block.round) == 1;
    for (Index seat : {0, 1}) {
        frame.parent_reach[seat] = parent.by_exit(parent.reach[seat]);
        frame.parent_reach[seat].data += block.first_line;
    }
    if (is_fused(block)) return last_round_->open(frame);
    for (Buffer<Real>* buffer : {&frame.reach[0], &frame.reach[1], &frame.value})
        make_room(*buffer, form_.deals->most_rows, block.columns());
    const Index sequences = std::max(block.sides[0].sequences, block.sides[1].sequences);
    make_room(frame.scratch, sequences + kernels::kTile, kernels::kTile);
    for (Visitor<Real>* visitor : visitors_) visitor->open(frame);
}

// One block on one board: reach goes down, the leaves and the children give values, and those go
// up.
template <class Real>
void Traversal<Real>::visit_board(Frame<Real>& frame, Index board, Index depth,
                                  bool may_use_threads) {
    if (stop_->due()) throw OutOfTime();
    const Block& block = *frame.block;
    frame.board = board;
    static_cast<BoardView&>(frame) = boards_.deal(block.round, board);
    if (!block.deals_cards) frame.hands = form_.deals->on_same_board(frame.hands);
    if (frame.hands.rows == 0) return;
    if (is_fused(block)) return last_round_->ascend(frame);
    for (Index seat : {0, 1})
        frame.locks[seat] =
            form_.locks[seat].on_rows(frame.block_index, block.round, frame.first_row);
    for (Visitor<Real>* visitor : visitors_) visitor->descend(frame);
    terminal_values(frame, seat_);
    if (!block.children.empty()) traverse_children(frame, depth + 1, may_use_threads);
    for (Visitor<Real>* visitor : visitors_) visitor->ascend(frame);
}

template <class Real>
void Traversal<Real>::terminal_values(Frame<Real>& frame, Index seat) const {
    const Block& block = *frame.block;
    const Deals::Round& round = form_.deals->rounds[block.round];
    const auto& weights = frame.weights->template in<Real>();
    if (const kernels::HeldRows& own = frame.held[seat];
        clears_every_row_ && own.row && own.size < frame.hands.rows)
        std::fill_n(frame.value.begin(), std::size_t(padded(frame.hands.rows)) * block.columns(),
                    0);
    kernels_for<Real>().terminal_values(
        {frame.hands, block.showdowns, block.terminals, block.columns(),
         block.showdown_stake.template in<Real>().data(),
         block.sides[seat].fold_payoff.template in<Real>().data(), weights[seat].data(),
         weights[1 - seat].data(), Real(round.chance * frame.isomorphic_boards),
         frame.by_exit(frame.reach[1 - seat]), frame.by_exit(frame.value), frame.held[seat],
         frame.held[1 - seat]});
}

template class Traversal<float>;
template class Traversal<double>;

}  // namespace efgbnb
