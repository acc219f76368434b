#include "cards/postprocessing/postprocess.h"

#include <algorithm>

#include "cards/passes/passes.h"
#include "cards/passes/visitors.h"
#include "cards/postprocessing/certain_showdowns.h"
#include "common/thresholding.h"

namespace efgbnb {
namespace {

// Notes, for each of the seat's decisions on each board, the greatest reach of any opposing hand at
// the exits after it. In a pass it must come after the visitor that plays for the opponent.
class OpponentReach : public Visitor<float> {
  public:
    // Without `by_board`, `reach` has the greatest over all boards.
    OpponentReach(const CardForm& form, Index seat, bool by_board)
        : seat_(seat), by_board_(by_board) {
        reach.lay_out(form.blocks, [&](const Block& block) {
            const Index boards = by_board ? form.deals->rounds[block.round].boards() : 1;
            return std::int64_t(boards) * count(block.sides[seat].points);
        });
    }

    void descend(Frame<float>& frame) override {
        const Block::Side& side = frame.block->sides[seat_];
        const Index columns = frame.block->columns();
        std::vector<float> of_exit(columns), of_sequence(side.sequences + 1);
        const kernels::HeldRows held = frame.held[1 - seat_];
        for (Index row : std::span(held.row, held.size)) {
            const float* theirs = &frame.reach[1 - seat_][std::size_t(row) * columns];
            for (Index exit = 0; exit < columns; ++exit)
                of_exit[exit] = std::max(of_exit[exit], theirs[exit]);
        }
        const auto raise = [](float& most, float value) { most = std::max(most, value); };
        for (Index exit = 0; exit < columns; ++exit)
            raise(of_sequence[side.sequence_of_exit[exit]], of_exit[exit]);
        const std::scoped_lock lock(mutex_);
        float* of_point =
            reach[frame.block_index] + (by_board_ ? frame.board : 0) * side.points.size();
        for (Index p = count(side.points); p-- > 0;) {
            const kernels::Point point = side.points[p];
            const float* first = &of_sequence[point.first];
            const float most = *std::max_element(first, first + point.width);
            raise(of_sequence[point.parent], most);
            raise(of_point[p], most);
        }
    }

    bool reads_every_row() const override { return false; }

    ByBlock<float> reach;  // by board, then point

  private:
    const Index seat_;
    const bool by_board_;
    std::mutex mutex_;
};

// One information set of a stored strategy.
struct CardSet {
    std::int64_t at;        // of its first weight
    std::int64_t decision;  // in OpponentReach::reach
    Index node, bucket, width;
};

// HandStrategy and BucketStrategy put the two ways to store a strategy behind one interface. In
// each, a set's weights lie kStride apart, and `for_each` visits the sets.
//
// `find_best_replies` fills `best` with a weight of 1 on each set's best reply to the opponent, or
// with none if it has no preference; and `reached` with something other than 0 in each set that the
// seat's own play leads to. `observer` comes after the opponent in the pass.

// Hand by hand in half or single precision, laid out for the kernels.
template <class Item>
struct HandStrategy {
    using Weight = Item;
    using Weights = Tiles;
    static constexpr Index kStride = kernels::kTile;
    static constexpr bool kByBoard = true;

    static Item* items(Tiles& tiles) {
        if constexpr (std::is_same_v<Item, Half>)
            return tiles.f16.items.data();
        else
            return tiles.f32.items.data();
    }

    Tiles load() const { return read_weights(view, given); }

    // `wanted(decision)` may skip all the sets at one betting node on one board.
    template <class Wanted, class Visit>
    void for_each(Wanted wanted, Visit visit) const {
        std::int64_t at = 0, decision = 0;
        for (const Block& block : view.form.blocks) {
            const Deals::Round& round = view.form.deals->rounds[block.round];
            const Block::Side& side = block.sides[view.seat];
            for (Index board = 0; board < round.boards(); ++board, decision += count(side.points)) {
                if (passes.stop.due()) throw OutOfTime();
                const Deals::Held& held = round.held[view.seat];
                const Index* hand =
                    view.bucket_of_slot[block.round].data() + held.first_slot[board];
                for (Index left = held.slots_of_board[board]; left > 0; left -= kStride) {
                    for (Index p = 0; p < count(side.points); ++p) {
                        if (!wanted(decision + p)) continue;
                        const kernels::Point point = side.points[p];
                        for (Index lane = 0; lane < std::min(left, kStride); ++lane)
                            visit(CardSet{at + (point.first - block.lines) * kStride + lane,
                                          decision + p, side.node_of_point[p], hand[lane],
                                          point.width});
                    }
                    at += block.actions(view.seat) * kStride;
                    hand += kStride;
                }
            }
        }
    }

    template <class Real>
    PlayHands<Real> visitor(const Tiles& weights) const {
        return {view.seat, weights};
    }

    void find_best_replies(const Tiles& weights, Visitor<float>& opponent, Visitor<float>& observer,
                           Tiles& best, Tiles& reached) const {
        best = view.form.tiles(view.seat, nullptr, true, weights.is_half());
        reached = best;
        // The largest scale keeps the smallest reach from rounding to 0.
        PlayHands<float> own(view.seat, weights, {&reached, 1, kernels::kLargestHalf});
        Respond<float> replying(view.form, view.seat, {.tiles = &best});
        passes.traversal<float>().run(view.seat, {&own, &opponent, &observer, &replying},
                                      passes.stop);
    }

    Passes& passes;
    const PlayerView& view;
    const StrategyWeights given;
};

// As a behaviour in double precision.
struct BucketStrategy {
    using Weight = double;
    using Weights = Reals;
    static constexpr Index kStride = 1;
    static constexpr bool kByBoard = false;

    static double* items(Reals& behaviour) { return behaviour.data(); }

    Reals load() const { return given; }

    template <class Wanted, class Visit>
    void for_each(Wanted wanted, Visit visit) const {
        std::int64_t decision = 0;
        for (const Block& block : view.form.blocks) {
            if (passes.stop.due()) throw OutOfTime();
            for (Index node : block.sides[view.seat].node_of_point) {
                const Index width = view.form.betting.width(node);
                const Index buckets = wanted(decision) ? view.buckets.sizes[block.round] : 0;
                for (Index bucket = 0; bucket < buckets; ++bucket)
                    visit(CardSet{view.layout.first_of_node[node] + std::int64_t(bucket) * width,
                                  decision, node, bucket, width});
                ++decision;
            }
        }
    }

    // The visitor is valid until the next call.
    template <class Real>
    PlayBuckets<Real> visitor(const Reals& behaviour) {
        Table<Real>& plan = std::get<Table<Real>>(plans);
        fill_realization_plan(view, behaviour, plan);
        return {view.form, view.seat, view.buckets, plan, false};
    }

    // In a set that the seat never reaches, all of the bucket's hands count alike.
    void find_best_replies(const Reals& behaviour, Visitor<float>& opponent,
                           Visitor<float>& observer, Reals& best, Reals& reached) {
        PlayBuckets<float> own = visitor<float>(behaviour);
        const auto cfvs = [&](bool by_reach) {
            AccumulateBucketCfvs<float> accumulating(
                view.form, view.seat, view.buckets, &std::get<Table<float>>(plans),
                &passes.cleared_cfvs<float>(view.buckets), by_reach);
            passes.traversal<float>().run(view.seat, {&own, &opponent, &observer, &accumulating},
                                          passes.stop);
            return action_cfvs(view, behaviour, passes.summed_cfvs<float>(), by_reach);
        };
        reached = cfvs(true);
        best = cfvs(false);
        for_each([](std::int64_t) { return true; },
                 [&](const CardSet& set) {
                     const std::span played(&reached[set.at], set.width);
                     const std::span reply(&best[set.at], set.width);
                     const bool is_reached = std::ranges::count(played, 0.0) < set.width;
                     const auto [least, most] =
                         std::ranges::minmax_element(is_reached ? played : reply);
                     const auto action = most - (is_reached ? played : reply).begin();
                     const bool prefers = *least < *most;
                     std::ranges::fill(reply, 0);
                     reply[action] = prefers;
                 });
    }

    Passes& passes;
    const PlayerView& view;
    const Reals given;
    std::tuple<Table<float>, Table<double>> plans{};
};

// A soft response mixes where the opponent is nearly indifferent, as an equilibrium would. Its
// trembles must be large enough to survive card removal's subtractions in single precision.
constexpr float kTemperature = 0.003f, kTremble = 1e-3f;
// A decision that no hand of the opponent leads to more often than this follows a mistake.
constexpr float kOnlyByTrembles = 2 * kTremble;
// Each try costs a pass in double precision. Replies that fail the first try are played with only
// the second number's probability.
constexpr Index kTriesWithMistakes = 3;
constexpr double kCautiousFraction = 0.25;

constexpr auto everywhere = [](std::int64_t) { return true; };

// Adds up the seat's expected payoff, from the reach that another visitor gives it.
class ExpectedValue : public Visitor<double> {
  public:
    explicit ExpectedValue(Index seat) : seat_(seat) {}

    void ascend(Frame<double>& frame) override {
        double sum = 0;
        const kernels::HeldRows held = frame.held[seat_];
        const Index terminals = frame.block->terminals;
        // By exit first, so that the compiler can use vectors.
        Reals by_exit(terminals);
        for (Index row : std::span(held.row, held.size)) {
            const std::size_t first = std::size_t(row) * frame.block->columns();
            const double *reach = &frame.reach[seat_][first], *value = &frame.value[first];
            for (Index exit = 0; exit < terminals; ++exit)
                by_exit[exit] += reach[exit] * value[exit];
        }
        for (double part : by_exit) sum += part;
        const std::scoped_lock lock(mutex_);
        total += sum;
    }

    bool reads_every_row() const override { return false; }

    double total = 0;

  private:
    const Index seat_;
    std::mutex mutex_;
};

template <class Store>
class CardPostprocessor {
  public:
    using Weight = typename Store::Weight;
    using Weights = typename Store::Weights;
    static constexpr Index kStride = Store::kStride;

    explicit CardPostprocessor(Store store)
        : store_(std::move(store)),
          passes_(store_.passes),
          form_(passes_.form),
          seat_(store_.view.seat),
          certain_(store_.view),
          choices_(form_.tiles(1 - seat_, nullptr, false)) {}

    std::optional<PostprocessedCards<Weights>> run(double least) {
        try {
            for (bool with_threshold : {true, false}) {
                Weights weights = store_.load();
                const bool thresholded = clean_up(weights, with_threshold);
                if (const double lower_bound = prove(weights); lower_bound >= least)
                    processed_ = PostprocessedCards<Weights>{std::move(weights), lower_bound};
                if (processed_ || !thresholded) break;
            }
            if (processed_) improve_off_path(least);
        } catch (const OutOfTime&) {
            // What was proved by then stands.
        }
        return std::move(processed_);
    }

  private:
    static double total(const Weight* weight, Index width) {
        double sum = 0;
        for (Index a = 0; a < width; ++a) sum += weight[a * kStride];
        return sum;
    }

    // Fills empty sets, drops dominated actions, and may apply the threshold. Returns whether the
    // threshold removed anything.
    bool clean_up(Weights& weights, bool with_threshold) {
        bool thresholded = false;
        Weight* items = Store::items(weights);
        store_.for_each(everywhere, [&](const CardSet& set) {
            Weight* weight = items + set.at;
            if (total(weight, set.width) == 0)
                for (Index a = 0; a < set.width; ++a) weight[a * kStride] = 1;
            certain_.drop_dominated(set.node, set.bucket, weight, kStride);
            if (with_threshold) thresholded |= apply_threshold(weight, set.width, kStride);
        });
        return thresholded;
    }

    double prove(const Weights& weights) {
        auto own = store_.template visitor<double>(weights);
        return form_.lower_bound(
            -passes_.respond<double>(1 - seat_, nullptr, {.tiles = &choices_}, own));
    }

    // The value against the best response that the last proof found, if that trembles.
    double trembled_value(const Weights& weights) {
        auto own = store_.template visitor<double>(weights);
        PlayResponse<double> opponent(form_, passes_.traversal<double>(), 1 - seat_,
                                      {.tiles = &choices_}, kTremble);
        ExpectedValue expected(seat_);
        passes_.traversal<double>().run(seat_, {&own, &opponent, &expected}, passes_.stop);
        return expected.total;
    }

    // Plays best replies off the path of play. Where the seat itself never comes, any play
    // guarantees the same. Where only the opponent's mistake leads, a reply is taken back if it
    // would make that mistake profitable, at once or later.
    void improve_off_path(double least) {
        Weights &weights = processed_->weights, best, trial;
        OpponentReach opponent_reach(form_, seat_, Store::kByBoard);
        {
            Tiles soft_choices = choices_;
            const ResponseOptions softly{kernels::Rule::kSoft, &soft_choices, 1, 1, kTemperature};
            auto own = store_.template visitor<float>(weights);
            passes_.respond<float>(1 - seat_, nullptr, softly, own);
            PlayResponse<float> opponent(form_, passes_.traversal<float>(), 1 - seat_, softly,
                                         kTremble);
            store_.find_best_replies(weights, opponent, opponent_reach, best, trial);
        }
        std::vector<bool> mistaken(opponent_reach.reach.items.size());
        if (!reply(weights, best, trial, opponent_reach, mistaken)) return;
        const auto any = [&] { return std::ranges::count(mistaken, true) > 0; };
        const double before = any() ? trembled_value(weights) : 0;
        least = std::max(least,
                         processed_->lower_bound - (form_.upper_bound(0) - form_.lower_bound(0)));
        for (Index tries = 1;; ++tries) {
            const double lower_bound = prove(trial);
            if (lower_bound >= least && (!any() || trembled_value(trial) >= before)) {
                *processed_ = {std::move(trial), lower_bound};
                return;
            }
            if (!any()) return;
            const bool blames_some = lower_bound < least && tries < kTriesWithMistakes;
            const std::vector<bool> decisions = blames_some ? reached_by_response(trial) : mistaken;
            take_back(weights, best, trial, mistaken, decisions,
                      tries == 1 ? kCautiousFraction : 0);
        }
    }

    // Builds in `trial` the strategy with best replies off the path. On entry `best` and `trial`
    // are the two outputs of find_best_replies. On return `best` marks the sets that answer a
    // mistake, and `mistaken` their decisions. Returns whether `trial` differs from `weights`.
    bool reply(Weights& weights, Weights& best, Weights& trial, const OpponentReach& opponent_reach,
               std::vector<bool>& mistaken) {
        bool changed = false;
        Weight *old = Store::items(weights), *replies = Store::items(best);
        Weight* items = Store::items(trial);
        store_.for_each(everywhere, [&](const CardSet& set) {
            Weight *weight = items + set.at, *answer = replies + set.at;
            bool reached = false;
            for (Index a = 0; a < set.width; ++a) reached |= weight[a * kStride] != 0;
            const float theirs = opponent_reach.reach.items[set.decision];
            const bool is_free = (!reached || theirs <= kOnlyByTrembles) && theirs > 0 &&
                                 certain_.is_held(set.node, set.bucket) &&
                                 total(answer, set.width) > 0;
            const Weight* source = is_free ? answer : old + set.at;
            for (Index a = 0; a < set.width; ++a) weight[a * kStride] = source[a * kStride];
            if (is_free) {
                certain_.drop_dominated(set.node, set.bucket, weight, kStride);
                changed = true;
            }
            answer[0] = is_free && reached;
            if (is_free && reached) mistaken[set.decision] = true;
        });
        return changed;
    }

    // By decision: whether the best response that the last proof found goes there.
    std::vector<bool> reached_by_response(const Weights& trial) {
        OpponentReach opponent_reach(form_, seat_, Store::kByBoard);
        auto own = store_.template visitor<float>(trial);
        PlayResponse<float> opponent(form_, passes_.traversal<float>(), 1 - seat_,
                                     {.tiles = &choices_});
        passes_.traversal<float>().run(seat_, {&own, &opponent, &opponent_reach}, passes_.stop);
        return {opponent_reach.reach.items.begin(), opponent_reach.reach.items.end()};
    }

    // At these decisions, mixes the replies to mistakes with the old play, so that they keep only
    // `fraction` of the probability.
    void take_back(Weights& weights, Weights& marks, Weights& trial, std::vector<bool>& mistaken,
                   const std::vector<bool>& decisions, double fraction) {
        const Weight *old = Store::items(weights), *marked = Store::items(marks);
        Weight* items = Store::items(trial);
        store_.for_each(
            [&](std::int64_t decision) { return mistaken[decision] && decisions[decision]; },
            [&](const CardSet& set) {
                if (!marked[set.at]) return;
                const double unit = fraction / (1 - fraction) * total(old + set.at, set.width);
                for (std::int64_t a = 0, at = set.at; a < set.width; ++a, at += kStride)
                    items[at] = Weight(old[at] + unit * items[at]);
            });
        for (std::size_t decision = 0; fraction == 0 && decision < mistaken.size(); ++decision)
            mistaken[decision] = mistaken[decision] && !decisions[decision];
    }

    Store store_;
    Passes& passes_;
    const CardForm& form_;
    const Index seat_;
    const CertainShowdowns certain_;
    Tiles choices_;  // the opponent's, in the blocks that others follow
    std::optional<PostprocessedCards<Weights>> processed_;
};

}  // namespace

std::optional<PostprocessedCards<Tiles>> postprocess_cards(Passes& passes, const PlayerView& view,
                                                           StrategyWeights weights, double least) {
    if (weights.is_half())
        return CardPostprocessor(HandStrategy<Half>{passes, view, weights}).run(least);
    return CardPostprocessor(HandStrategy<float>{passes, view, weights}).run(least);
}

std::optional<PostprocessedCards<Reals>> postprocess_cards(Passes& passes, const PlayerView& view,
                                                           Reals behaviour, double least) {
    return CardPostprocessor(BucketStrategy{passes, view, std::move(behaviour)}).run(least);
}

}  // namespace efgbnb
