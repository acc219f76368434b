#include "finishing/cards.h"

#include "finishing/dust.h"
#include "finishing/stores.h"
#include "finishing/sure_hands.h"
#include "finishing/visits.h"

namespace efgbnb {
namespace {

// A soft response mixes where the opponent hardly cares, as an equilibrium would. Its trembles must
// show in single precision, beside the sums that card removal subtracts.
constexpr float kTemperature = 0.003f, kTremble = 1e-3f;
// A decision that no hand of the opponent leads to more often than this follows a mistake.
constexpr float kOnlyByTrembles = 2 * kTremble;
// Each try costs a proof. Replies that fail the first are cut to this share of them.
constexpr Index kTriesWithMistakes = 3;
constexpr double kCautiousFraction = 0.25;

constexpr auto everywhere = [](std::int64_t) { return true; };

// Adds up what the seat wins by the reach that its role gives it.
class ExpectedValue : public Visitor<double> {
  public:
    explicit ExpectedValue(Index seat) : seat_(seat) {}

    void ascend(Frame<double>& frame) override {
        double sum = 0;
        for (std::size_t row = 0; row < frame.cells(); row += frame.block->columns())
            for (std::size_t at = row; at < row + frame.block->terminals; ++at)
                sum += frame.reach[seat_][at] * frame.value[at];
        const std::scoped_lock lock(mutex_);
        total += sum;
    }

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
    static Weight total(const Weight* weight, Index width) {
        Weight sum = 0;
        for (Index a = 0; a < width; ++a) sum += weight[a * kStride];
        return sum;
    }

    // Returns whether it cleared any dust.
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
        return form_.below(-passes_.respond<double>(1 - seat_, nullptr, {.tiles = &choices_}, own));
    }

    // Against the best response that the last proof found, with trembles.
    double trembled_value(const Weights& weights) {
        auto own = store_.template visitor<double>(weights);
        PlayTrembling<double> opponent(passes_, 1 - seat_, {.tiles = &choices_}, kTremble);
        ExpectedValue expected(seat_);
        passes_.traversal<double>().run(seat_, {&own, &opponent, &expected}, passes_.stop);
        return expected.total;
    }

    // Where the seat never comes, any play guarantees the same. Where only a mistake leads, a reply
    // is taken back if it makes the mistake pay, or if the opponent can turn it to account later.
    void improve_off_path(double least) {
        Weights &weights = processed_->weights, best, trial;
        OpponentReach opponent_reach(form_, seat_, Store::kByBoard);
        {
            Tiles soft_choices = choices_;
            const ResponseOptions softly{kernels::Rule::kSoft, &soft_choices, 1, 1, kTemperature};
            auto own = store_.template visitor<float>(weights);
            passes_.respond<float>(1 - seat_, nullptr, softly, own);
            PlayTrembling<float> opponent(passes_, 1 - seat_, softly, kTremble);
            store_.find_best_replies(weights, opponent, opponent_reach, best, trial);
        }
        std::vector<bool> mistaken(opponent_reach.reach.items.size());
        if (!reply(weights, best, trial, opponent_reach, mistaken)) return;
        const auto any = [&] { return std::ranges::count(mistaken, true) > 0; };
        const double before = any() ? trembled_value(weights) : 0;
        least = std::max(least, processed_->lower_bound - (form_.above(0) - form_.below(0)));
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

    // `trial` comes as `reached`. Leaves in `best` only the replies to mistakes, and marks their
    // spots. Returns whether `trial` differs from `weights`.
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

    // By spot: whether the best response that the last proof found goes there.
    std::vector<bool> reached_by_response(const Weights& trial) {
        OpponentReach opponent_reach(form_, seat_, Store::kByBoard);
        auto own = store_.template visitor<float>(trial);
        PlayTrembling<float> opponent(passes_, 1 - seat_, {.tiles = &choices_}, 0);
        passes_.traversal<float>().run(seat_, {&own, &opponent, &opponent_reach}, passes_.stop);
        return {opponent_reach.reach.items.begin(), opponent_reach.reach.items.end()};
    }

    // Leaves only `fraction` of the replies to mistakes at these spots.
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
                                                           std::span<const float> weights,
                                                           double least) {
    return CardPostprocessor(HandStrategy{passes, view, weights}).run(least);
}

std::optional<PostprocessedCards<Reals>> postprocess_cards(Passes& passes, const PlayerView& view,
                                                           Reals behaviour, double least) {
    return CardPostprocessor(BucketStrategy{passes, view, std::move(behaviour)}).run(least);
}

}  // namespace efgbnb
