#include "passes/walk.h"

#include <utility>

#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
#endif

namespace efgbnb {
namespace {

// Fewer steps than this for each thread are shared only if nothing follows them.
constexpr Index kStepsPerThread = 6;
// A smaller pass is over before another thread has begun.
constexpr double kLeastSharedEffort = 60;

}  // namespace

#if defined(__x86_64__) || defined(_M_X64)
Flushing::Flushing(bool single) : saved_(_mm_getcsr()) {
    _mm_setcsr(single ? saved_ | 0x8040 : saved_ & ~0x8040);
}
Flushing::~Flushing() { _mm_setcsr(saved_); }
#else
Flushing::Flushing(bool) { static_cast<void>(saved_); }
Flushing::~Flushing() {}
#endif

template <class Real>
double Walk<Real>::run(Index seat, Roles roles, const Stop& stop) {
    seat_ = seat;
    roles_ = roles;
    stop_ = &stop;
    const std::optional<Share> given = std::exchange(share, std::nullopt);
    only_ = given ? std::optional(given->boards) : std::nullopt;
    errand_.emplace().order = {.twice = std::is_same_v<Real, double>, .seat = seat};
    for (const Role<Real>* role : roles) role->describe(*errand_);
    if (!remote || errand_->must_stay || form_.shared_round == kNone ||
        !remote->is_ready(errand_->order))
        errand_.reset();

    // Before the first round there is one row, which both seats reach.
    Block before;
    before.line_of_exit = before.children = {0};
    Sitting<Real> top{};
    top.number = given ? given->above : kNone;
    top.block = top.number == kNone ? &before : &form_.blocks[top.number];
    top.hands.rows = top.number == kNone ? 1 : form_.deals->board(top.block->round, 0).rows;
    for (Buffer<Real>* buffer : {&top.reach[0], &top.reach[1], &top.value})
        make_room(*buffer, padded(top.hands.rows), top.block->columns());
    std::string_view message = given ? given->message : "";
    for (Buffer<Real>& reach : top.reach)
        given ? add_from_bytes(message, reach.data(), top.cells()) : void(reach[0] = 1);
    const Flushing flushing(std::is_same_v<Real, float>);
    follow(top, top.block->children, 0,
           !errand_ && crew_.size() > 1 && form_.effort() >= kLeastSharedEffort);
    if (given) append_bytes(*given->answer, top.value.data(), top.cells());
    return top.value[0];
}

template <class Real>
std::vector<Remote::Boards> Walk<Real>::hand_out(Sitting<Real>& above) {
    if (stop_->due()) throw OutOfTime();
    Errand<Real>& errand = *errand_;
    errand.order.above = above.number;
    std::string message;
    append_bytes(message, &errand.order, 1);
    if (errand.plan) append_bytes(message, errand.plan->items.data(), errand.plan->items.size());
    for (const Buffer<Real>& reach : above.reach)
        append_bytes(message, reach.data(), above.cells());
    // The caller's arithmetic must not depend on what this thread does with subnormal numbers.
    const Flushing plain(false);
    Remote::Outcome outcome = remote->share(errand.order, message);
    for (std::string_view answer : outcome.answers) {
        add_from_bytes(answer, above.value.data(), above.cells());
        if (errand.gains)
            add_from_bytes(answer, errand.gains->items.data(), errand.gains->items.size());
    }
    return std::move(outcome.left);
}

template <class Real>
void Walk<Real>::follow(Sitting<Real>& above, std::span<const Index> blocks, Index depth,
                        bool may_share) {
    std::vector<Step> steps;
    std::optional<std::vector<Remote::Boards>> left;
    if (only_) left = {*only_};
    bool all_last = true;
    for (Index number : blocks) {
        const Block& block = form_.blocks[number];
        const Indices& first = form_.deals->rounds[block.round].hands->first_board;
        const auto add = [&](Index board, Index end) {
            for (; board < end; ++board) steps.push_back({number, board});
        };
        if (block.deals && block.round == form_.shared_round && (errand_ || only_)) {
            if (!left) left = hand_out(above);
            for (auto [board, end] : *left) add(board, end);
        } else if (!only_ || depth > 0) {
            block.deals ? add(first[above.board], first[above.board + 1])
                        : add(above.board, above.board + 1);
        }
        all_last &= block.children.empty();
    }
    std::atomic<Index> taken = 0;
    const auto next = [&]() -> const Step* {
        const Index step = taken++;
        return step < count(steps) ? &steps[step] : nullptr;
    };
    if (!may_share || count(steps) < (all_last ? 2 : kStepsPerThread * crew_.size()))
        return take_steps(above, above.thread, depth, may_share, next);
    crew_.run([&](Index thread) {
        const Flushing flushing(std::is_same_v<Real, float>);
        take_steps(above, thread, depth, false, next);
    });
}

template <class Real>
template <class Next>
void Walk<Real>::take_steps(Sitting<Real>& above, Index thread, Index depth, bool may_share,
                            Next next) {
    if (count(sittings_[thread]) <= depth) sittings_[thread].resize(depth + 1);
    Sitting<Real>& sitting = sittings_[thread][depth];
    sitting.thread = thread;
    for (const Step* step = next(); step;) {
        open(sitting, above, step->block);
        for (; step && step->block == sitting.number; step = next())
            work(sitting, step->board, depth, may_share);
        const std::scoped_lock lock(closing_);
        kernels::Matrix<Real> value = above.by_exit(above.value);
        value.data += sitting.block->first_line;
        for (Role<Real>* role : roles_) role->close(sitting, value);
    }
}

template <class Real>
void Walk<Real>::open(Sitting<Real>& sitting, Sitting<Real>& above, Index number) {
    const Block& block = form_.blocks[number];
    sitting.number = number;
    sitting.block = &block;
    sitting.parents = above.hands.rows;
    for (Index seat : {0, 1}) {
        sitting.above[seat] = above.by_exit(above.reach[seat]);
        sitting.above[seat].data += block.first_line;
    }
    for (Buffer<Real>* buffer : {&sitting.reach[0], &sitting.reach[1], &sitting.value})
        make_room(*buffer, form_.deals->most_rows, block.columns());
    const Index sequences = std::max(block.sides[0].sequences, block.sides[1].sequences);
    make_room(sitting.scratch, sequences + kernels::kTile, kernels::kTile);
    for (Role<Real>* role : roles_) role->open(sitting);
}

template <class Real>
void Walk<Real>::work(Sitting<Real>& sitting, Index board, Index depth, bool may_share) {
    if (stop_->due()) throw OutOfTime();
    const Block& block = *sitting.block;
    const Deals& deals = *form_.deals;
    sitting.board = board;
    sitting.first_row = deals.rounds[block.round].first_row[board];
    sitting.hands =
        block.deals ? deals.board(block.round, board) : deals.same_board(block.round, board);
    if (sitting.hands.rows == 0) return;
    for (Index seat : {0, 1})
        sitting.locks[seat] =
            form_.locks[seat].on_rows(sitting.number, block.round, sitting.first_row);
    for (Role<Real>* role : roles_) role->descend(sitting);
    settle(sitting, seat_);
    if (!block.children.empty()) follow(sitting, block.children, depth + 1, may_share);
    for (Role<Real>* role : roles_) role->ascend(sitting);
}

template <class Real>
void Walk<Real>::settle(Sitting<Real>& sitting, Index seat) const {
    const Block& block = *sitting.block;
    const Deals::Round& round = form_.deals->rounds[block.round];
    const auto& weights = form_.deals->weights.template in<Real>();
    kernels_for<Real>().settle(
        {sitting.hands, block.showdowns, block.terminals, block.columns(),
         block.contested.template in<Real>().data(),
         block.sides[seat].certain.template in<Real>().data(), weights[seat].data(),
         weights[1 - seat].data(), Real(round.chance * round.hands->copies(sitting.board)),
         sitting.by_exit(sitting.reach[1 - seat]), sitting.by_exit(sitting.value)});
}

template class Walk<float>;
template class Walk<double>;

}  // namespace efgbnb
