#include "cards/evaluation/evaluator.h"

namespace efgbnb {
namespace {

// Seven lines of limit betting then fill one block, and their 63 successors four vectors of 16.
constexpr Index kExitsOfDealtBlock = 128;

// Far more than the rounding of an expectation along any line, as a fraction of the highest stake.
constexpr double kExpectationSlack = 1e-9;

// The weight of the pairs of holes that share a card, over that of the rest. Rounding grows with
// it.
constexpr double kMostOverlapInSingle = 100;

// By node: whether the player never goes there, whatever it holds. The last round is kept whole
// below each line that is reached, so that its lines keep the shapes that they share.
std::vector<bool> unplayed_nodes(const Betting& betting, Index seat, const Indices& sizes,
                                 StrategyWeights strategy) {
    const StrategyLayout layout(betting, seat, sizes);
    std::vector<bool> is_unplayed(betting.nodes());
    Reals probability;
    for (Index node = 0; node < betting.nodes(); ++node) {
        const std::span<const Index> children = betting.children[node];
        const bool chooses =
            betting.mover[node] == seat && betting.round[node] + 1 < betting.rounds;
        for (Index child : children) is_unplayed[child] = is_unplayed[node] || chooses;
        if (is_unplayed[node] || !chooses) continue;
        probability.resize(children.size());
        for (std::int64_t first = layout.first_of_node[node];
             first < layout.first_of_node[node + 1]; first += count(children)) {
            strategy.write(first, count(children), probability.data());
            for (Index a = 0; a < count(children); ++a)
                if (probability[a] > 0) is_unplayed[children[a]] = false;
        }
    }
    return is_unplayed;
}

std::unique_ptr<BoardSource> source_of(const Deals& deals,
                                       const std::vector<const BucketMap*>& maps,
                                       const Stop& stop) {
    if (maps.empty()) return std::make_unique<StoredBoards>(deals);
    return std::make_unique<DealtBoards>(deals, maps, stop);
}

}  // namespace

Evaluator::Evaluator(const PlayerView& view, StrategyWeights strategy, const Stop& stop)
    : view_(&view) {
    prepare(strategy, stop);
}

Evaluator::Evaluator(std::shared_ptr<const Deals> deals, const Betting& betting, Index seat,
                     std::vector<const BucketMap*> maps, StrategyWeights strategy,
                     double most_in_double, const Stop& stop)
    : maps_(std::move(maps)) {
    Buckets buckets;
    buckets.per_hand = false;
    for (const BucketMap* map : maps_) buckets.sizes.push_back(map ? map->size : 1);
    const std::vector<bool> is_unplayed = unplayed_nodes(betting, seat, buckets.sizes, strategy);
    const Index most_exits = std::max(kExitsOfDealtBlock, exits_that_fit(deals->most_rows));
    own_form_ = std::make_unique<CardForm>(std::move(deals), betting,
                                           divide_into_blocks(betting, most_exits, is_unplayed));
    own_view_ = std::make_unique<PlayerView>(*own_form_, seat, std::move(buckets));
    view_ = own_view_.get();
    double reached = 0;
    for (Index node = 0; node < betting.nodes(); ++node)
        reached += betting.round[node] + 1 == betting.rounds && !is_unplayed[node];
    if (reached > most_in_double && own_form_->deals->rounds.back().overlap < kMostOverlapInSingle)
        fusion_ = Fusion::kSingle;
    prepare(strategy, stop);
}

void Evaluator::prepare(StrategyWeights strategy, const Stop& stop) {
    const CardForm& form = view_->form;
    const Betting& betting = form.betting;
    const Index responder = 1 - view_->seat;
    play_.emplace(*view_, strategy, fusion_, stop);

    flop_round_ = std::max(form.parallel_round, 0);
    DealtBoards boards(*form.deals, std::vector<const BucketMap*>(betting.rounds), stop);
    for (Index round = 0; round < flop_round_; ++round)
        rows_ = boards.deal(round, boards.following(round, 0).first).hands.rows;
    column_of_node_.assign(betting.nodes(), kNone);
    most_won_.resize(betting.nodes());
    most_lost_.resize(betting.nodes());
    for (Index node = 0; node < betting.nodes(); ++node) {
        const Index round_before = node ? betting.round[betting.parent[node]] : -1;
        if (round_before < flop_round_ && flop_round_ <= betting.round[node]) {
            column_of_node_[node] = columns();
            node_of_column_.push_back(node);
        }
        const double stake = betting.stake[node], by_fold = responder == 0 ? stake : -stake;
        most_won_[node] = betting.mover[node] == kFold ? by_fold : stake;
        most_lost_[node] = betting.mover[node] == kFold ? -by_fold : stake;
    }
    // A responder with locks may be unable to take its best action.
    const bool is_free = form.locks[responder].empty();
    most_won_ = largest_expectations(*view_, strategy, std::move(most_won_), false);
    most_lost_ = largest_expectations(*view_, strategy, std::move(most_lost_), is_free);
}

FlopWalker::FlopWalker(const Evaluator& shared, const Stop& stop)
    : evaluator(shared),
      form_(shared.view_->form),
      stop_(stop),
      boards_(source_of(*form_.deals, shared.maps_, stop)),
      bare_boards_(*form_.deals, std::vector<const BucketMap*>(form_.betting.rounds), stop),
      traversal_(form_, *boards_, pool_),
      response_(*shared.play_, 1) {}

void FlopWalker::check(BoardRange flops) const {
    if (flops.first < 0 || flops.first > flops.second || flops.second > evaluator.flops())
        throw InputError("there are no such flops");
}

double FlopWalker::pass(BoardRange flops, const std::function<void(Frame<double>&)>& use) {
    check(flops);
    boards_->select(evaluator.flop_round_, flops);
    traversal_.after_children = [&](Frame<double>& frame) {
        if (frame.block->round + 1 == evaluator.flop_round_) use(frame);
    };
    return response_.value(traversal_, stop_);
}

template <class Use>
void FlopWalker::for_each_cell(const Frame<double>& frame, Use use) const {
    const Block& block = *frame.block;
    for (Index exit = block.terminals; exit < block.exits(); ++exit) {
        const Index node = block.node_of_exit[exit];
        if (form_.betting.round[node] == block.round) continue;
        for (Index row = 0; row < frame.hands.rows; ++row)
            use(std::size_t(row) * evaluator.columns() + evaluator.column_of_node_[node],
                std::size_t(row) * block.columns() + exit);
    }
}

Reals FlopWalker::values(BoardRange flops) {
    Reals found(std::size_t(evaluator.rows()) * evaluator.columns());
    pass(flops, [&](Frame<double>& frame) {
        for_each_cell(frame, [&](auto place, auto cell) { found[place] = frame.value[cell]; });
    });
    return found;
}

void FlopWalker::add_chances(const Frame<double>& frame, const BoardView& board, Index round) {
    const Index columns = frame.block->columns(), seat = evaluator.view_->seat;
    make_room(reach_, form_.deals->most_rows, columns);
    make_room(met_, form_.deals->most_rows, columns);
    const kernels::Matrix<double> none, reach{reach_.data(), columns}, met{met_.data(), columns};
    const kernels::Matrix<double> before{const_cast<double*>(frame.reach[seat].data()), columns};
    const Reals ones(columns, 1);
    // Each row's parent serves as its bucket, to copy its reach and to take its value.
    const Index* parent = board.hands.parent;
    const kernels::Set<double>& set = kernels_for<double>();
    set.bucket_reach({board.hands, columns, parent, none, before, reach});
    set.terminal_values({board.hands, 0, columns, columns, ones.data(), ones.data(),
                         board.weights->f64[1 - seat].data(), board.weights->f64[seat].data(),
                         form_.deals->rounds[round].chance * board.isomorphic_boards, reach, met});
    set.accumulate_cfvs(
        {board.hands, columns, parent, none, none, met, {chance_by_cell_.data(), columns}, none});
}

Reals FlopWalker::chances(BoardRange flops) {
    check(flops);
    const Index round = evaluator.flop_round_;
    bare_boards_.select(round, flops);
    for (Index earlier = 0; earlier <= round; ++earlier) bare_boards_.following(earlier, 0);
    Reals found(std::size_t(evaluator.rows()) * evaluator.columns());
    pass({0, 0}, [&](Frame<double>& frame) {
        chance_by_cell_.assign(frame.cells(), 0);
        for (Index flop = flops.first; flop < flops.second; ++flop)
            add_chances(frame, bare_boards_.deal(round, flop), round);
        for_each_cell(frame, [&](auto place, auto cell) { found[place] = chance_by_cell_[cell]; });
    });
    return found;
}

// The chances of all flops add up to those of the hands before them.
Reals FlopWalker::all_chances() {
    Reals found(std::size_t(evaluator.rows()) * evaluator.columns(), evaluator.flop_round_ == 0);
    pass({0, 0}, [&](Frame<double>& frame) {
        if (evaluator.flop_round_ == 0) return;
        chance_by_cell_.assign(frame.cells(), 0);
        BoardView same = frame;
        same.hands = form_.deals->on_same_board(same.hands);
        add_chances(frame, same, frame.block->round);
        for_each_cell(frame, [&](auto place, auto cell) { found[place] = chance_by_cell_[cell]; });
    });
    return found;
}

double FlopWalker::value(RealSpan values) {
    return pass({0, 0}, [&](Frame<double>& frame) {
        for_each_cell(frame, [&](auto place, auto cell) { frame.value[cell] = values[place]; });
    });
}

// The chances that are left are a difference of two sums, each of which has no more rounding than a
// pass. So the allowance is taken three times.
std::pair<double, double> FlopWalker::bounds(RealSpan values, RealSpan chances) {
    const FixedPlay& play = *evaluator.play_;
    if (chances.empty()) return play.bounds(value(values));
    const Reals all = all_chances();
    const auto with_rest = [&](const Reals& most, double sign) {
        Reals filled(values.begin(), values.end());
        for (std::size_t place = 0; place < filled.size(); ++place) {
            const Index node = evaluator.node_of_column_[place % evaluator.columns()];
            filled[place] += sign * (most[node] + kExpectationSlack * form_.highest) *
                             std::max(all[place] - chances[place], 0.0);
        }
        return value(filled);
    };
    const double lower = play.bounds(with_rest(evaluator.most_won_, 1)).first;
    const double upper = play.bounds(with_rest(evaluator.most_lost_, -1)).second;
    return {form_.lower_bound(form_.lower_bound(lower)),
            form_.upper_bound(form_.upper_bound(upper))};
}

}  // namespace efgbnb
