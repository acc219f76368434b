#include "cards/reports/node_sums.h"

namespace efgbnb {

SumAtNodes::SumAtNodes(const PlayerView& sets, const SeatPlay& own, double own_tremble,
                       const std::vector<NodeSums*>& sums_of_node, Reporter::Wanted wanted)
    : sets_(sets),
      own_(own),
      deals_(*sets.form.deals),
      seat_(sets.seat),
      own_tremble_(own_tremble),
      wanted_(wanted),
      reach_(deals_.rounds.size()),
      wins_(deals_.rounds.size()) {
    for (const Block& block : sets.form.blocks) {
        parts_.push_back(part_of(block, sums_of_node));
        const Block::Side& side = block.sides[seat_];
        ones_.resize(std::max<Index>(count(ones_), padded(count(side.points))), 1);
        for (kernels::Point point : side.points)
            probability_.resize(std::max(count(probability_), point.width));
    }
    zeros_.resize(ones_.size());
}

auto SumAtNodes::part_of(const Block& block, const std::vector<NodeSums*>& sums_of_node) const
    -> Part {
    const Betting& betting = sets_.form.betting;
    const Block::Side& side = block.sides[seat_];
    Part part;
    std::vector<bool> is_below(side.sequences + 1);
    for (Index p = 0; p < count(side.points); ++p) {
        const kernels::Point point = side.points[p];
        const Index node = side.node_of_point[p];
        if (!sums_of_node[node] && !is_below[point.parent]) continue;
        std::fill_n(is_below.begin() + point.first, point.width, true);
        part.points_below.push_back(p);
        if (!sums_of_node[node]) continue;

        Target& target = part.targets.emplace_back(Target{p, sums_of_node[node], {}, {}});
        for (Index at = node, parent; (parent = betting.parent[at]) != kNone; at = parent) {
            const std::span<const Index> children = betting.children[parent];
            if (betting.mover[parent] == seat_)
                target.own_moves.push_back(
                    {parent, Index(std::ranges::find(children, at) - children.begin())});
        }
        std::vector<bool> is_played(side.sequences + 1);
        is_played[point.first] = true;
        for (kernels::Point later : std::span(side.points).subspan(p + 1))
            is_played[later.first] = is_played[later.parent];
        for (Index exit = 0; exit < block.exits(); ++exit)
            if (is_played[side.sequence_of_exit[exit]]) target.exits.push_back(exit);
    }
    std::ranges::reverse(part.points_below);
    for (Index exit = 0; exit < block.exits(); ++exit)
        if (is_below[side.sequence_of_exit[exit]]) part.exits_below.push_back(exit);
    return part;
}

void SumAtNodes::ascend(Frame<double>& frame) {
    const Block& block = *frame.block;
    const Part& part = parts_[frame.block_index];
    if (part.targets.empty()) return;
    targets_ = count(part.targets);
    const std::size_t columns = padded(targets_);

    Buffer<double>& reach = reach_[block.round];
    make_room(reach, deals_.most_rows, columns);
    for (Index row : std::span(frame.held[1 - seat_].row, frame.held[1 - seat_].size)) {
        const double* at_exits = &frame.reach[1 - seat_][std::size_t(row) * block.columns()];
        for (Index t = 0; t < targets_; ++t) {
            double sum = 0;
            for (Index exit : part.targets[t].exits) sum += at_exits[exit];
            reach[row * columns + t] = sum;
        }
    }
    terminal_values(block.round, frame.board, false, met_);
    if (wanted_.wins) find_wins(block.round, frame.board);

    for (Index row : std::span(frame.held[seat_].row, frame.held[seat_].size)) {
        const std::size_t bucket = frame.buckets_of_rows(sets_.buckets)[row];
        if (wanted_.cfvs) back_up(frame, part, row);
        for (Index t = 0; t < targets_; ++t) {
            const Target& target = part.targets[t];
            const auto [exact, trembling] = own_reach(target, block.round, frame.board, row);
            NodeSums& sums = *target.sums;
            sums.reach[bucket] += trembling * met_[row * columns + t];
            sums.own_reach[bucket] += exact;
            if (wanted_.wins)
                sums.wins[bucket] += trembling * wins_[block.round][row * columns + t];
            const kernels::Point point = block.sides[seat_].points[target.point];
            for (Index a = 0; wanted_.cfvs && a < point.width; ++a)
                sums.cfvs[bucket * point.width + a] += trembling * cfv_[point.first + a];
        }
    }
}

// Against `reach_`, with a stake of 1: at a showdown, or else won from every opposing hand.
void SumAtNodes::terminal_values(Index round, Index board, bool is_showdown,
                                 Buffer<double>& values) {
    const Deals::Round& dealt = deals_.rounds[round];
    const Index columns = padded(targets_);
    make_room(values, deals_.most_rows, columns);
    kernels_for<double>().terminal_values({deals_.board(round, board),
                                           is_showdown ? targets_ : 0,
                                           targets_,
                                           columns,
                                           ones_.data(),
                                           (is_showdown ? zeros_ : ones_).data(),
                                           deals_.weights.f64[seat_].data(),
                                           deals_.weights.f64[1 - seat_].data(),
                                           dealt.chance * dealt.hands->isomorphic_boards(board),
                                           {reach_[round].data(), columns},
                                           {values.data(), columns},
                                           deals_.held_rows(round, board, seat_),
                                           deals_.held_rows(round, board, 1 - seat_)});
}

void SumAtNodes::find_wins(Index round, Index board) {
    if (round + 1 == count(deals_.rounds)) return terminal_values(round, board, true, wins_[round]);
    const std::size_t columns = padded(targets_);
    wins_[round].assign(deals_.most_rows * columns, 0);
    make_room(reach_[round + 1], deals_.most_rows, columns);
    const Indices& first_board = deals_.rounds[round + 1].hands->first_board;
    for (Index next = first_board[board]; next < first_board[board + 1]; ++next) {
        const Index* parent = deals_.board(round + 1, next).parent;
        const auto rows = [&](Index seat) {
            const kernels::HeldRows held = deals_.held_rows(round + 1, next, seat);
            return std::span(held.row, held.size);
        };
        for (Index row : rows(1 - seat_))
            std::copy_n(&reach_[round][parent[row] * columns], targets_,
                        &reach_[round + 1][row * columns]);
        find_wins(round + 1, next);
        for (Index row : rows(seat_))
            for (Index t = 0; t < targets_; ++t)
                wins_[round][parent[row] * columns + t] += wins_[round + 1][row * columns + t];
    }
}

void SumAtNodes::back_up(const Frame<double>& frame, const Part& part, Index row) {
    const Block::Side& side = frame.block->sides[seat_];
    const double* value = &frame.value[std::size_t(row) * frame.block->columns()];
    const Index bucket = frame.buckets_of_rows(own_.view.buckets)[row];
    cfv_.resize(std::max(count(cfv_), side.sequences));
    for (Index p : part.points_below)
        std::fill_n(&cfv_[side.points[p].first], side.points[p].width, 0);
    for (Index exit : part.exits_below) cfv_[side.sequence_of_exit[exit]] += value[exit];
    for (Index p : part.points_below) {
        const kernels::Point point = side.points[p];
        own_.view.play(own_.strategy, side.node_of_point[p], bucket, probability_.data());
        for (Index a = 0; a < point.width; ++a)
            cfv_[point.parent] += probability_[a] * cfv_[point.first + a];
    }
}

std::pair<double, double> SumAtNodes::own_reach(const Target& target, Index round, Index board,
                                                Index row) {
    double exact = 1, trembling = 1;
    for (const auto [node, action] : target.own_moves) {
        for (; round > sets_.form.betting.round[node]; --round) {
            row = deals_.board(round, board).parent[row];
            board = deals_.rounds[round].hands->boards[board].parent;
        }
        const Index place = deals_.rounds[round].first_row[board] + row;
        own_.view.play(own_.strategy, node, own_.view.buckets.of_row[round][place],
                       probability_.data());
        exact *= probability_[action];
        trembling *= probability_[action] > 0 ? probability_[action] : own_tremble_;
    }
    return {exact, trembling};
}

}  // namespace efgbnb
