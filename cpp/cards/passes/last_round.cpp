#include "cards/passes/last_round.h"

namespace efgbnb {

void RespondInLastRound::open(Frame<double>& frame) {
    ThreadState& state = states_[frame.thread];
    stakes_.is_single ? gather_reach<float>(frame, state) : gather_reach<double>(frame, state);
}

template <class Real>
void RespondInLastRound::gather_reach(const Frame<double>& frame, ThreadState& state) const {
    const std::vector<Stakes::Group>& groups = stakes_.groups_of_block[frame.block_index];
    const kernels::Matrix<double> reach = frame.parent_reach[stakes_.view.seat];
    const std::size_t size = std::size_t(frame.parent_rows) * stakes_.lanes;
    state.entry.in<Real>().assign(groups.size() * size, 0);
    state.recent.in<Real>().assign(size, 0);
    state.sum.assign(groups.size() * size, 0);
    state.waiting.clear();
    state.reached.clear();
    for (Index number = 0; number < count(groups); ++number) {
        const Indices& exits = groups[number].exit_of_lane;
        Real* entry = &state.entry.in<Real>()[number * size];
        bool is_reached = false;
        for (Index row = 0; row < frame.parent_rows; ++row, entry += stakes_.lanes) {
            const double* from = reach.data + row * reach.stride;
            for (Index lane = 0; lane < count(exits); ++lane) entry[lane] = Real(from[exits[lane]]);
            for (Index lane = 0; !is_reached && lane < count(exits); ++lane)
                is_reached = entry[lane] > 0;
        }
        if (is_reached) state.reached.push_back(number);
    }
}

void RespondInLastRound::ascend(Frame<double>& frame) {
    ThreadState& state = states_[frame.thread];
    if (state.reached.empty()) return;
    HandClasses& board = state.boards[frame.serial % count(state.boards)];
    if (std::ranges::count(state.waiting, &board)) finish(frame);
    if (board.serial != frame.serial)
        board.assign(frame, frame.buckets_of_rows(stakes_.view.buckets));
    state.waiting.push_back(&board);
}

void RespondInLastRound::finish(Frame<double>& frame) {
    ThreadState& state = states_[frame.thread];
    if (state.waiting.empty()) return;
    const FlushDenormals flush(stakes_.is_single);
    // Boards of one texture have the same buckets, whose stakes then stay in the cache.
    std::ranges::stable_sort(state.waiting, {}, [](const HandClasses* board) {
        const kernels::ClassedBoard view = board->view();
        return view.classes ? view.hand_class[0].bucket : 0;
    });
    for (Index group : state.reached)
        stakes_.is_single ? respond(frame, group, state, stakes_.build.f32)
                          : respond(frame, group, state, stakes_.build.f64);
    state.waiting.clear();
}

template <class Real>
void RespondInLastRound::respond(const Frame<double>& frame, Index number, ThreadState& state,
                                 const kernels::Set<Real>& set) const {
    const Stakes::Group& group = stakes_.groups_of_block[frame.block_index][number];
    const LastRoundLine& line = group.lines[0];
    const Index player = stakes_.view.seat;
    const auto& weights = frame.weights->in<Real>();
    const double chance = stakes_.view.form.deals->rounds.back().chance;
    Buffer<Real>&recent = state.recent.in<Real>(), &scratch = state.scratch.in<Real>();
    const std::size_t size = recent.size();
    const auto carry = [&, sum = &state.sum[number * size]] {
        for (std::size_t at = 0; at < size; ++at) sum[at] += chance * std::exchange(recent[at], 0);
    };
    Index terms = 0;
    for (const HandClasses* board : state.waiting) {
        // No parent has more rows on a board than there are deals that lead to it.
        const Index deals = board->isomorphic_boards / frame.parent_isomorphic_boards;
        if (terms + deals > kMostTerms) {
            carry();
            terms = 0;
        }
        terms += deals;
        const std::int64_t rows = std::int64_t(kernels::kScratchRows) * (line.sequences + 1);
        make_room(scratch, board->sums() + rows, stakes_.lanes);
        set.respond_in_last_round(
            {board->view(), line.decisions.data(), count(line.decisions), line.sequences,
             stakes_.table.in<Real>().data() + group.first_stake,
             &state.entry.in<Real>()[number * size], recent.data(), weights[1 - player].data(),
             weights[player].data(), Real(board->isomorphic_boards), scratch.data()});
    }
    carry();
}

void RespondInLastRound::close(Frame<double>& frame, kernels::Matrix<double> value) {
    const ThreadState& state = states_[frame.thread];
    for (Index number : state.reached) {
        const Indices& exits = stakes_.groups_of_block[frame.block_index][number].exit_of_lane;
        const double* sum = &state.sum[std::size_t(number) * frame.parent_rows * stakes_.lanes];
        for (Index row = 0; row < frame.parent_rows; ++row, sum += stakes_.lanes)
            for (Index lane = 0; lane < count(exits); ++lane)
                value.data[row * value.stride + exits[lane]] += sum[lane];
    }
}

}  // namespace efgbnb
