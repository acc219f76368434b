#include "cards/sampling/iteration.h"

#include <cmath>

#include "cards/passes/form.h"

namespace efgbnb {
namespace {

using kernels::kBasis;

// What is sampled for each board of the round before. An earlier round has more rows, so several
// boards share its work. The last round has one board, and most of the lines.
constexpr Index kSecondBoards = 2, kThirdBoards = 3;
constexpr Index kEarlierLines = 24, kLastLines = 64;

// A line's importance is a power of its stake times the roots of the seats' reach. These are added
// to the reach first: a responder must learn what it would gain on lines that it does not play.
constexpr float kPowerOfStake = 0.7f;
constexpr float kLeastPlayerReach = 1e-4f, kLeastOtherReach = 5e-3f;

// A hole counts for the player's regrets by its own reach, as in the true gradient under imperfect
// recall. It gets this much of the mean reach more, so that a bucket that does not get there learns
// too.
constexpr float kShareOfMeanReach = 0.1f, kLeastMeanReach = 1e-3f;

// A correction counts the baseline alone as this many holes of full reach.
constexpr float kPriorHoles = 0.3f;

// The first two rounds add to their means on every board, and a float would soon lose such small
// terms. So for each of these many boards so far, they skip one more iteration on average.
constexpr std::int64_t kBoardsPerSkip = 1 << 23;

}  // namespace

SampledIteration::SampledIteration(SampledCfr& cfr, std::uint64_t seed)
    : cfr_(cfr),
      dealing_(*cfr.features.dealing),
      kernels_(chosen_kernels().sampled),
      lanes_(chosen_kernels().f32.lanes),
      sampler_(cfr.features, cfr.maps, seed),
      rounds_(dealing_.rounds()) {
    const auto holes_among = [&](Index cards) {
        return float(dealing_.hole_cards == 2 ? cards * (cards - 1) / 2 : cards);
    };
    const Index last = dealing_.rounds() - 1;
    for (Index number = 0; number <= last; ++number) {
        Round& round = rounds_[number];
        const Index unseen = dealing_.deck.size() - dealing_.board_cards(number);
        round.per_opposing_hole = 1 / holes_among(unseen - dealing_.hole_cards);
        round.per_unblocked_hole =
            holes_among(unseen + dealing_.dealt[number]) / holes_among(unseen);
        if (number == 0) continue;
        round.boards = number == last || number > 2 ? 1
                       : number == 1                ? kSecondBoards
                                                    : kThirdBoards;
        round.lines = number == last ? kLastLines : kEarlierLines;
        boards_of_iteration_ *= round.boards;
    }
    double pairs = 0;
    for (Index one = 0; one < count(dealing_.holes); ++one)
        for (Index two = 0; two < count(dealing_.holes); ++two)
            if (!(dealing_.holes[one] & dealing_.holes[two]) &&
                !((dealing_.holes[one] | dealing_.holes[two]) & dealing_.start))
                pairs += dealing_.ranges[0][one] * dealing_.ranges[1][two];
    const Index unseen = dealing_.deck.size() - std::popcount(dealing_.start);
    per_pair_ = rounds_[0].per_unblocked_hole * holes_among(unseen - dealing_.hole_cards) / pairs;
}

double SampledIteration::run(const Stop& stop) {
    stop_ = &stop;
    const std::int64_t boards = cfr_.boards += boards_of_iteration_;
    const float age = 1e-4f * float(boards);
    regret_weight_ = cfr_.is_plain() ? age : 1;
    average_weight_ = age * std::sqrt(age);
    error_weight_ = age * age;
    const std::int64_t period = 1 + boards / kBoardsPerSkip;
    thinning_ = sampler_.boards.random() % period == 0 ? float(period) : 0;

    deal(0);
    const BoardRows& board = sampler_.rows(0);
    Group& root = new_group(0);
    root.line_of_lane.push_back(0);
    root.weight[0] = 1;
    for (Index seat : {0, 1}) {
        float* reach = room(root.seats[seat].reach, count(board.rows));
        std::fill_n(reach, board.rows.size() * lanes_, 0.0f);
        for (Index hole = 0; hole < count(board.row_of_hole); ++hole)
            if (const Index row = board.row_of_hole[hole]; row != kNone)
                reach[row * lanes_] += float(dealing_.ranges[seat][hole]) / board.rows[row].holes;
    }
    visit(0);

    const Group::Seat& own = root.seats[cfr_.player];
    double won = 0;
    for (Index row = 0; row < count(board.rows); ++row)
        won += board.rows[row].holes * own.reach[row * lanes_] * own.total[row * lanes_];
    return won * per_pair_;
}

void SampledIteration::deal(Index round) {
    std::array<const Indices*, 2> leaders{};
    for (Index seat : {0, 1})
        if (cfr_.maps[seat][round]) leaders[seat] = &cfr_.tables[seat].leaders[round];
    const BoardRows& board = sampler_.deal(round, leaders, *stop_);
    rounds_[round].used_groups = 0;
    const std::lock_guard lock(cfr_.baselines.mutex);
    cfr_.baselines.observe(round, board);
}

void SampledIteration::sample_lines(Index round) {
    const double random = double(sampler_.boards.random() >> 11) * 0x1p-53;
    sample_exits(rounds_[round - 1].exits, rounds_[round].lines, random, chosen_);
    const auto shape_of = [&](const Exit* exit) { return cfr_.lines.lines[exit->line].shape; };
    if (!std::ranges::is_sorted(chosen_, {}, shape_of))
        std::ranges::stable_sort(chosen_, {}, shape_of);
    Group* group = nullptr;
    for (const Exit* exit : chosen_) {
        if (!group || group->lines() == lanes_ ||
            shape_of(group->exit_of_lane[0]) != shape_of(exit))
            group = &new_group(round);
        group->weight[group->lines()] = exit->weight_before / exit->probability;
        group->line_of_lane.push_back(exit->line);
        group->exit_of_lane.push_back(exit);
    }
}

SampledIteration::Group& SampledIteration::new_group(Index number) {
    Round& round = rounds_[number];
    if (round.used_groups == count(round.groups)) round.groups.emplace_back();
    Group& group = round.groups[round.used_groups++];
    group.line_of_lane.clear();
    group.exit_of_lane.clear();
    group.weight = {};
    return group;
}

// The board is dealt, and the groups have their lines.
void SampledIteration::visit(Index number) {
    Round& round = rounds_[number];
    const auto has_exits = [&](Index at) {
        return !side_of(round.groups[at], 0).sequence_of_exit.empty();
    };
    round.exits.clear();
    for (Index at = 0; at < round.used_groups; ++at) {
        descend(number, at);
        if (!has_exits(at)) ascend(number, round.groups[at]);
    }
    for (Index board = 0; !round.exits.empty() && board < rounds_[number + 1].boards; ++board) {
        deal(number + 1);
        sample_lines(number + 1);
        visit(number + 1);
    }
    for (Index at = 0; at < round.used_groups; ++at)
        if (has_exits(at)) ascend(number, round.groups[at]);
}

void SampledIteration::descend(Index round, Index at) {
    Group& group = rounds_[round].groups[at];
    const Index player = cfr_.player, opponent = 1 - player;
    const std::span<Exit> exits = list_exits(round, at);
    if (round > 0)
        for (Index seat : {0, 1}) carry_reach(round, group, seat);
    play(round, group, player);
    sum_reach(round, group, player, exits);
    value_leaves(round, group, opponent, exits);
    cfr_.is_plain() ? play(round, group, opponent) : respond(round, group, exits);
    if (cfr_.is_plain() || !exits.empty()) sum_reach(round, group, opponent, exits);
    value_leaves(round, group, player, exits);

    const float least = cfr_.is_plain() ? kLeastOtherReach : kLeastPlayerReach;
    for (Exit& exit : exits)
        exit.importance =
            exit.weight_before * std::pow(cfr_.lines.lines[exit.line].stake, kPowerOfStake) *
            std::sqrt((exit.reach[player] + least) * (exit.reach[opponent] + kLeastOtherReach));
}

void SampledIteration::ascend(Index round, Group& group) {
    for (Index seat : {0, 1}) {
        if (cfr_.learns(seat))
            learn(round, group, seat);
        else if (!side_of(group, seat).sequence_of_exit.empty())
            add_errors(round, group);
        if (round > 0) carry_values(round, group, seat);
    }
}

std::span<Exit> SampledIteration::list_exits(Index round, Index at) {
    const Group& group = rounds_[round].groups[at];
    std::vector<Exit>& exits = rounds_[round].exits;
    const Index first = count(exits);
    if (side_of(group, 0).sequence_of_exit.empty()) return {};
    const std::lock_guard lock(cfr_.baselines.mutex);
    for (Index lane = 0; lane < group.lines(); ++lane) {
        const Line& line = cfr_.lines.lines[group.line_of_lane[lane]];
        for (Index number = 0; number < line.exits; ++number) {
            Exit exit{line.first_following + number, at, lane, number, group.weight[lane]};
            for (Index seat : {0, 1}) exit.baseline[seat] = cfr_.baselines.of(exit.line, seat);
            exits.push_back(exit);
        }
    }
    return std::span(exits).subspan(first);
}

void SampledIteration::carry_reach(Index round, Group& group, Index seat) {
    const float *reach[kernels::kMostLanes], *plan[kernels::kMostLanes];
    Index strides[kernels::kMostLanes];
    for (Index lane = 0; lane < group.lines(); ++lane) {
        const Exit& exit = *group.exit_of_lane[lane];
        const Group& before = rounds_[round - 1].groups[exit.group];
        const Index sequence = side_of(before, seat).sequence_of_exit[exit.number];
        reach[lane] = before.seats[seat].reach.data() + exit.lane;
        plan[lane] = before.seats[seat].plan.data() + sequence * lanes_ + exit.lane;
    }
    kernels_.carry_reach({crossing(round, group, seat, strides), reach, plan,
                          room(group.seats[seat].reach, count(sampler_.rows(round).rows))});
}

template <class Work>
void SampledIteration::on_tables(Index round, const Group& group, Index seat, Work work) {
    SeatTables& tables = cfr_.tables[seat];
    const Indices& rows = sampler_.rows(round).seats[seat].table_rows;
    float* of_line[SeatTables::kKinds][kernels::kMostLanes];
    for (Index lane = 0; lane < lanes_; ++lane)
        for (SeatTables::Kind kind : {SeatTables::kRegrets, SeatTables::kSums})
            of_line[kind][lane] =
                tables.rows(kind, group.line_of_lane[lane < group.lines() ? lane : 0]);
    const Index stride = tables.stride(group.line_of_lane[0]);
    tables.with_locks(round, rows, [&](Index first, Index end) {
        work(kernels::TableRows{first, end, rows.data(), group.lines(), stride, of_line[0]},
             kernels::TableRows{first, end, rows.data(), group.lines(), stride, of_line[1]});
    });
}

void SampledIteration::play(Index round, Group& group, Index seat) {
    const kernels::Decisions tree = side_of(group, seat).decisions();
    const Index size = hands_of(round, seat).buckets * tree.sequences;
    float *policy = room(group.seats[seat].policy, size),
          *plan = room(group.seats[seat].plan, size);
    on_tables(round, group, seat, [&](kernels::TableRows regrets, kernels::TableRows sums) {
        if (cfr_.is_player_fixed && seat == cfr_.player)
            kernels_.play_rows({tree, sums, kernels::Learning::kProportional, policy, plan});
        else
            kernels_.play_rows({tree, regrets, cfr_.rule(), policy, plan});
    });
}

void SampledIteration::sum_reach(Index round, Group& group, Index seat, std::span<Exit> exits) {
    const LineShape::Side& side = side_of(group, seat);
    const kernels::RowBuckets hands = hands_of(round, seat);
    Group::Seat& own = group.seats[seat];
    float* of_sequence = room(own.reach_of_sequence, side.sequences);
    kernels_.sum_reach({hands, side.sequences, own.reach.data(), own.plan.data(),
                        room(own.reach_of_bucket, hands.buckets), of_sequence});
    const float per_hole = 1 / std::max(sampler_.rows(round).holes, 1.0f);
    for (Exit& exit : exits)
        exit.reach[seat] =
            per_hole * of_sequence[side.sequence_of_exit[exit.number] * lanes_ + exit.lane];
}

void SampledIteration::value_leaves(Index round, Group& group, Index seat,
                                    std::span<const Exit> exits) {
    const LineShape::Side& side = side_of(group, seat);
    const Index leaves = count(side.leaves), exits_of_line = count(side.sequence_of_exit);
    float *payoff = room(payoff_, leaves),
          *coefficients = room(coefficients_, exits_of_line * kBasis);
    std::fill_n(payoff, leaves * lanes_, 0.0f);
    std::fill_n(coefficients, exits_of_line * kBasis * lanes_, 0.0f);
    for (Index lane = 0; lane < group.lines(); ++lane) {
        const Line& line = cfr_.lines.lines[group.line_of_lane[lane]];
        for (Index leaf = 0; leaf < leaves; ++leaf)
            payoff[leaf * lanes_ + lane] =
                line.payoff_of_leaf[seat][leaf] * rounds_[round].per_opposing_hole;
    }
    for (const Exit& exit : exits)
        for (Index j = 0; j < kBasis; ++j)
            coefficients[(exit.number * kBasis + j) * lanes_ + exit.lane] =
                exit.reach[1 - seat] * exit.baseline[seat][j];
    const kernels::RowBuckets hands = hands_of(round, 1 - seat);
    const Group::Seat& other = group.seats[1 - seat];
    const Indices& end_of_tie = sampler_.rows(round).end_of_tie;
    const Index endings = count(side.sequence_of_ending);
    kernels_.leaf_values(
        {hands, side_of(group, 1 - seat).sequences, other.reach.data(), other.plan.data(),
         count(end_of_tie), end_of_tie.data(), float(dealing_.hole_cards == 2), leaves,
         side.leaves.data(), payoff, endings, side.showdown_endings, side.sequences,
         side.sequence_of_ending.data(), exits_of_line, side.sequence_of_exit.data(), coefficients,
         room(group.seats[seat].value, hands.rows * side.sequences),
         room(scratch_, (2 * hands.buckets + kernels::kSlots + 2) * endings)});
}

void SampledIteration::respond(Index round, Group& group, std::span<const Exit> exits) {
    const Index seat = 1 - cfr_.player;
    const LineShape::Side& side = side_of(group, seat);
    const kernels::RowBuckets hands = sampler_.rows(round).view(seat);
    float* correction = nullptr;
    if (!exits.empty()) {
        float* reach = room(group.player_reach, side.sequences);
        std::fill_n(reach, side.sequences * lanes_, 0.0f);
        for (const Exit& exit : exits)
            reach[side.sequence_of_exit[exit.number] * lanes_ + exit.lane] +=
                exit.reach[cfr_.player];
        correction = room(scratch_, hands.buckets * side.sequences);
        on_tables(round, group, seat, [&](kernels::TableRows errors, kernels::TableRows weights) {
            kernels_.read_corrections({side.sequences, errors, weights.of_line,
                                       kPriorHoles * error_weight_, reach, correction});
        });
    }
    Group::Seat& own = group.seats[seat];
    kernels_.respond_by_row({side.decisions(), hands, correction, own.value.data(),
                             room(own.plan, hands.rows * side.sequences),
                             room(own.total, hands.rows)});
}

void SampledIteration::learn(Index round, Group& group, Index seat) {
    const kernels::Decisions tree = side_of(group, seat).decisions();
    const kernels::RowBuckets hands = hands_of(round, seat);
    const float per_hole = 1 / std::max(sampler_.rows(round).holes, 1.0f);
    Group::Seat& own = group.seats[seat];
    ByLane by_reach, flat;
    for (Index lane = 0; lane < lanes_; ++lane) {
        const float mean = own.reach_of_sequence[lane] * per_hole + kLeastMeanReach;
        by_reach[lane] = cfr_.is_plain() ? 0 : 1;
        flat[lane] = cfr_.is_plain() ? 1 : kShareOfMeanReach * mean;
    }
    float* cfv = room(scratch_, hands.buckets * tree.sequences);
    kernels_.back_up_values({hands, tree.sequences, false, own.plan.data(), own.value.data(),
                             own.reach.data(), by_reach.data(), flat.data(),
                             room(own.total, hands.rows), cfv});
    const ByLane of_regrets = weighted(group, regret_weight_);
    const ByLane of_average = weighted(group, average_weight_ * thinned(round));
    on_tables(round, group, seat, [&](kernels::TableRows regrets, kernels::TableRows sums) {
        kernels_.add_regrets(
            {tree, regrets, cfr_.rule(), own.policy.data(), of_regrets.data(), cfv});
        kernels_.add_products({tree.sequences, sums, own.plan.data(), tree.sequences,
                               of_average.data(), own.reach_of_bucket.data(), nullptr});
    });
}

// The responder's values now hold what the sampled lines were worth beyond their baselines.
void SampledIteration::add_errors(Index round, Group& group) {
    const Index seat = 1 - cfr_.player, sequences = side_of(group, seat).sequences;
    const BoardRows& board = sampler_.rows(round);
    const kernels::RowBuckets hands = board.view(seat);
    Group::Seat& own = group.seats[seat];
    ByLane zeros{}, ones;
    ones.fill(1);
    float* sums = room(scratch_, hands.buckets * sequences);
    kernels_.back_up_values({hands, sequences, true, own.plan.data(), own.value.data(),
                             own.reach.data(), zeros.data(), ones.data(), own.total.data(), sums});
    const ByLane weight = weighted(group, error_weight_ * thinned(round));
    on_tables(round, group, seat, [&](kernels::TableRows errors, kernels::TableRows weights) {
        kernels_.add_products(
            {sequences, errors, sums, sequences, weight.data(), nullptr, nullptr});
        kernels_.add_products({sequences, weights, group.player_reach.data(), 0, weight.data(),
                               nullptr, board.seats[seat].holes_of_bucket.data()});
    });
}

void SampledIteration::carry_values(Index round, Group& group, Index seat) {
    alignas(64) float coefficients[kBasis * kernels::kMostLanes] = {},
                                            moments[kBasis * kernels::kMostLanes];
    ByLane weight{};
    float* value[kernels::kMostLanes];
    Index strides[kernels::kMostLanes];
    for (Index lane = 0; lane < group.lines(); ++lane) {
        const Exit& exit = *group.exit_of_lane[lane];
        Group& before = rounds_[round - 1].groups[exit.group];
        const Index sequence = side_of(before, seat).sequence_of_exit[exit.number];
        value[lane] = before.seats[seat].value.data() + sequence * lanes_ + exit.lane;
        weight[lane] =
            rounds_[round].per_unblocked_hole / (exit.probability * float(rounds_[round].boards));
        for (Index j = 0; j < kBasis; ++j)
            coefficients[j * lanes_ + lane] = exit.reach[1 - seat] * exit.baseline[seat][j];
    }
    kernels_.carry_values({crossing(round, group, seat, strides), coefficients, weight.data(),
                           group.seats[seat].total.data(), moments, value});
    const float per_hole = 1 / std::max(sampler_.rows(round).holes, 1.0f);
    const std::lock_guard lock(cfr_.baselines.mutex);
    for (Index lane = 0; lane < group.lines(); ++lane) {
        const Exit& exit = *group.exit_of_lane[lane];
        Baselines::Vector mean;
        for (Index j = 0; j < kBasis; ++j) mean[j] = moments[j * lanes_ + lane] * per_hole;
        cfr_.baselines.fit(round, exit.line, seat, exit.reach[1 - seat], mean);
    }
}

kernels::Crossing SampledIteration::crossing(Index round, const Group& group, Index seat,
                                             Index* strides) {
    for (Index lane = 0; lane < group.lines(); ++lane) {
        const Group& before = rounds_[round - 1].groups[group.exit_of_lane[lane]->group];
        strides[lane] = side_of(before, seat).sequences * lanes_;
    }
    const kernels::RowBuckets before = hands_of(round - 1, seat);
    const BoardRows& after = sampler_.rows(round);
    return {before,        after.by_row(), count(after.links),         after.links.data(),
            group.lines(), strides,        room(scratch_, before.rows)};
}

kernels::RowBuckets SampledIteration::hands_of(Index round, Index seat) const {
    return cfr_.learns(seat) ? sampler_.rows(round).view(seat) : sampler_.rows(round).by_row();
}

SampledIteration::ByLane SampledIteration::weighted(const Group& group, float factor) const {
    ByLane product = group.weight;
    for (float& item : product) item *= factor;
    return product;
}

// It is never empty, so that no kernel gets a null pointer.
float* SampledIteration::room(Buffer<float>& buffer, std::int64_t vectors) const {
    if (std::ssize(buffer) <= vectors * lanes_) buffer.resize((vectors + 1) * lanes_);
    return buffer.data();
}

}  // namespace efgbnb
