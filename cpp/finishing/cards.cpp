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
constexpr double kCautiousShare = 0.25;

constexpr auto everywhere = [](std::int64_t) { return true; };

// Adds up what the seat wins by the reach that its role gives it.
class Winnings : public Role<double> {
  public:
    explicit Winnings(Index seat) : seat_(seat) {}

    void ascend(Sitting<double>& sitting) override {
        double sum = 0;
        for (std::size_t row = 0; row < sitting.cells(); row += sitting.block->columns())
            for (std::size_t at = row; at < row + sitting.block->terminals; ++at)
                sum += sitting.reach[seat_][at] * sitting.value[at];
        const std::scoped_lock lock(mutex_);
        total += sum;
    }

    double total = 0;

  private:
    const Index seat_;
    std::mutex mutex_;
};

template <class Store>
class CardFinisher {
  public:
    using Weight = typename Store::Weight;
    using Weights = typename Store::Weights;
    static constexpr Index kStride = Store::kStride;

    explicit CardFinisher(Store store)
        : store_(std::move(store)),
          passes_(store_.passes),
          form_(passes_.form),
          seat_(store_.seating.seat),
          sure_(store_.seating),
          choices_(form_.tiles(1 - seat_, nullptr, false)) {}

    std::optional<FinishedCards<Weights>> run(double least) {
        try {
            for (bool clears : {true, false}) {
                Weights weights = store_.load();
                const bool had_dust = mend(weights, clears);
                if (const double floor = prove(weights); floor >= least)
                    finished_ = FinishedCards<Weights>{std::move(weights), floor};
                if (finished_ || !had_dust) break;
            }
            if (finished_) improve_replies(least);
        } catch (const OutOfTime&) {
            // What was proved by then stands.
        }
        return std::move(finished_);
    }

  private:
    static Weight total(const Weight* weight, Index width) {
        Weight sum = 0;
        for (Index a = 0; a < width; ++a) sum += weight[a * kStride];
        return sum;
    }

    // Returns whether it cleared any dust.
    bool mend(Weights& weights, bool clears) {
        bool had_dust = false;
        Weight* items = Store::items(weights);
        store_.for_each(everywhere, [&](const CardSet& set) {
            Weight* weight = items + set.at;
            if (total(weight, set.width) == 0)
                for (Index a = 0; a < set.width; ++a) weight[a * kStride] = 1;
            sure_.mend(set.node, set.bucket, weight, kStride);
            if (clears) had_dust |= clear_dust(weight, set.width, kStride);
        });
        return had_dust;
    }

    double prove(const Weights& weights) {
        auto own = store_.template role<double>(weights);
        return form_.below(-passes_.respond<double>(1 - seat_, nullptr, {.tiles = &choices_}, own));
    }

    // Against the best response that the last proof found, with trembles.
    double trembled_value(const Weights& weights) {
        auto own = store_.template role<double>(weights);
        PlayTrembling<double> opponent(passes_, 1 - seat_, {.tiles = &choices_}, kTremble);
        Winnings winnings(seat_);
        passes_.walk<double>().run(seat_, {&own, &opponent, &winnings}, passes_.stop);
        return winnings.total;
    }

    // Where the seat never comes, any play guarantees the same. Where only a mistake leads, a reply
    // is taken back if it makes the mistake pay, or if the opponent can turn it to account later.
    void improve_replies(double least) {
        Weights &weights = finished_->weights, best, trial;
        Visits visits(form_, seat_, Store::kByBoard);
        {
            Tiles soft_choices = choices_;
            const Choosing softly{kernels::Rule::kSoft, &soft_choices, 1, 1, kTemperature};
            auto own = store_.template role<float>(weights);
            passes_.respond<float>(1 - seat_, nullptr, softly, own);
            PlayTrembling<float> opponent(passes_, 1 - seat_, softly, kTremble);
            store_.consult(weights, opponent, visits, best, trial);
        }
        std::vector<bool> mistaken(visits.reach.items.size());
        if (!reply(weights, best, trial, visits, mistaken)) return;
        const auto any = [&] { return std::ranges::count(mistaken, true) > 0; };
        const double before = any() ? trembled_value(weights) : 0;
        least = std::max(least, finished_->floor - (form_.above(0) - form_.below(0)));
        for (Index tries = 1;; ++tries) {
            const double floor = prove(trial);
            if (floor >= least && (!any() || trembled_value(trial) >= before)) {
                *finished_ = {std::move(trial), floor};
                return;
            }
            if (!any()) return;
            const bool blames_some = floor < least && tries < kTriesWithMistakes;
            const std::vector<bool> spots = blames_some ? tempting(trial) : mistaken;
            take_back(weights, best, trial, mistaken, spots, tries == 1 ? kCautiousShare : 0);
        }
    }

    // `trial` comes as `reached`. Leaves in `best` only the replies to mistakes, and marks their
    // spots. Returns whether `trial` differs from `weights`.
    bool reply(Weights& weights, Weights& best, Weights& trial, const Visits& visits,
               std::vector<bool>& mistaken) {
        bool changed = false;
        Weight *old = Store::items(weights), *replies = Store::items(best);
        Weight* items = Store::items(trial);
        store_.for_each(everywhere, [&](const CardSet& set) {
            Weight *weight = items + set.at, *answer = replies + set.at;
            bool reached = false;
            for (Index a = 0; a < set.width; ++a) reached |= weight[a * kStride] != 0;
            const float theirs = visits.reach.items[set.spot];
            const bool is_free = (!reached || theirs <= kOnlyByTrembles) && theirs > 0 &&
                                 sure_.is_held(set.node, set.bucket) &&
                                 total(answer, set.width) > 0;
            const Weight* source = is_free ? answer : old + set.at;
            for (Index a = 0; a < set.width; ++a) weight[a * kStride] = source[a * kStride];
            if (is_free) {
                sure_.mend(set.node, set.bucket, weight, kStride);
                changed = true;
            }
            answer[0] = is_free && reached;
            if (is_free && reached) mistaken[set.spot] = true;
        });
        return changed;
    }

    // By spot: whether the best response that the last proof found goes there.
    std::vector<bool> tempting(const Weights& trial) {
        Visits visits(form_, seat_, Store::kByBoard);
        auto own = store_.template role<float>(trial);
        PlayTrembling<float> opponent(passes_, 1 - seat_, {.tiles = &choices_}, 0);
        passes_.walk<float>().run(seat_, {&own, &opponent, &visits}, passes_.stop);
        return {visits.reach.items.begin(), visits.reach.items.end()};
    }

    // Leaves only `share` of the replies to mistakes at these spots.
    void take_back(Weights& weights, Weights& marks, Weights& trial, std::vector<bool>& mistaken,
                   const std::vector<bool>& spots, double share) {
        const Weight *old = Store::items(weights), *marked = Store::items(marks);
        Weight* items = Store::items(trial);
        store_.for_each([&](std::int64_t spot) { return mistaken[spot] && spots[spot]; },
                        [&](const CardSet& set) {
                            if (!marked[set.at]) return;
                            const double unit =
                                share / (1 - share) * total(old + set.at, set.width);
                            for (std::int64_t a = 0, at = set.at; a < set.width; ++a, at += kStride)
                                items[at] = Weight(old[at] + unit * items[at]);
                        });
        for (std::size_t spot = 0; share == 0 && spot < mistaken.size(); ++spot)
            mistaken[spot] = mistaken[spot] && !spots[spot];
    }

    Store store_;
    Passes& passes_;
    const CardForm& form_;
    const Index seat_;
    const SureHands sure_;
    Tiles choices_;  // the opponent's, in the blocks that others follow
    std::optional<FinishedCards<Weights>> finished_;
};

}  // namespace

std::optional<FinishedCards<Tiles>> finish_cards(Passes& passes, const Seating& seating,
                                                 std::span<const float> weights, double least) {
    return CardFinisher(ByHand{passes, seating, weights}).run(least);
}

std::optional<FinishedCards<Reals>> finish_cards(Passes& passes, const Seating& seating,
                                                 Reals behaviour, double least) {
    return CardFinisher(ByBucket{passes, seating, std::move(behaviour)}).run(least);
}

}  // namespace efgbnb
