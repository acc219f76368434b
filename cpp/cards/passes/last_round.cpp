#include "cards/passes/last_round.h"

namespace efgbnb {

void HandClasses::assign(const BoardView& board, const Index* bucket_of_row) {
    const kernels::Board& hands = board.hands;
    serial = kNone;
    end_of_tie_.clear();
    classes_.clear();
    members_.assign(hands.rows + kernels::kMembersAhead, {});
    slots_.resize(2 * hands.rows);
    keys_.resize(hands.rows);
    for (Index row = 0; row < hands.rows; ++row)
        keys_[row] = std::int64_t(bucket_of_row[row]) << 16 | row;
    Index listed = 0;
    for (Index at = 0, tie = 0; at < hands.rows; ++tie) {
        const Index end = hands.end_of_tie[tie];
        const auto keys = std::span(keys_).subspan(at, end - at);
        if (!std::ranges::is_sorted(keys)) std::ranges::sort(keys);
        while (at < end) {
            const Index bucket = Index(keys_[at] >> 16);
            const Index last = std::min(end, at + kernels::kMostMembers);
            Cards held = 0;
            for (; at < last && keys_[at] >> 16 == bucket; ++at) {
                const Index row = keys_[at] & 0xffff;
                const kernels::Holding holding = hands.holding[row];
                members_[at] = {hands.parent[row], holding};
                held |= card_bit(holding.slot[0]) | card_bit(holding.slot[1]);
            }
            for_each_bit(hands.hole_cards == 2 ? held : 0,
                         [&](Index slot) { slots_[listed++] = std::uint8_t(slot); });
            classes_.push_back({bucket, at, listed});
        }
        end_of_tie_.push_back(count(classes_));
    }
    const auto is_unit = [&](const kernels::Holding& holding) {
        return std::ranges::all_of(board.weights->f64, [&](const auto& of_kind) {
            const auto [whole, card, self_correction] = of_kind[holding.kind];
            return whole == 1 && card[0] == 1 && card[1] == 1 && self_correction == 1;
        });
    };
    const auto is_alike = [&](kernels::Holding other) { return other.kind == hands.holding->kind; };
    has_unit_weights_ = is_unit(*hands.holding) &&
                        std::ranges::all_of(std::span(hands.holding, hands.rows), is_alike);
    serial = board.serial;
    isomorphic_boards = board.isomorphic_boards;
}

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
