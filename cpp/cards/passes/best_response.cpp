#include "cards/passes/best_response.h"

#include "common/rounding.h"

namespace efgbnb {
namespace {

// Lanes that no line fills take memory. A table of stakes with more bytes than this is used only if
// it is less than so many times the size of the plans that it replaces. The choice must not depend
// on the machine, since sums from a worker or a checkpoint share this machine's allowance.
constexpr std::int64_t kSmallTable = 1 << 25;
constexpr double kMostGrowth = 2;

bool is_compact(const Stakes& stakes) {
    const PlayerView& view = stakes.view;
    double plans = 0;
    for (const Block& block : view.form.blocks)
        if (block.round + 1 == view.form.betting.rounds)
            plans += double(block.columns()) * view.buckets.sizes.back();
    return stakes.nominal_bytes() <= kSmallTable ||
           stakes.nominal_bytes() <= kMostGrowth * plans * sizeof(double);
}

}  // namespace

FixedPlay::FixedPlay(const PlayerView& player, StrategyWeights strategy, Fusion fusion,
                     const Stop& stop)
    : view(player) {
    const Index last = view.form.betting.rounds - 1;
    if (fusion != Fusion::kOff && last > 0 && view.form.locks[1 - view.seat].empty() &&
        !SeatPlay::takes_tiles(view, strategy)) {
        stakes.emplace(view, fusion == Fusion::kSingle);
        if (!is_compact(*stakes)) stakes.reset();
    }
    play.emplace(view, strategy, stakes ? last : kNone);
    if (!stakes) return;
    stakes->fill(strategy, stop);
    allowance_ = allowance_of_kernel(strategy);
}

// A hand's value in the kernel is the largest, over its responses, of a sum of terms: a weight of
// an opposing hand, times its reach, times a stake. So its error is at most the largest sum of the
// terms' absolute values, each times the number of roundings that it goes through. For one opposing
// hand, and over all lines that one response enters, reach times stakes adds up to at most
// `magnitude`. Every pair of holes is in the total, and only those that overlap are in the sums by
// card or the correction for the hand itself.
//
// The form's own allowance covers the making of the stakes and all that follows the kernel.
double FixedPlay::allowance_of_kernel(StrategyWeights strategy) const {
    const CardForm& form = view.form;
    const Deals& deals = *form.deals;
    const double magnitude = largest_expectations(view, strategy, stakes->magnitude_of_node, false,
                                                  form.betting.rounds - 1)[0];
    // Three factors are rounded and make two products; a hand's value takes three more steps, and
    // one for each decision. Three more weigh it, and it is added to those of other boards.
    const double shared = 11 + stakes->most_decisions + RespondInLastRound::kMostTerms;
    // The total adds a class's members, then its recent terms, and is rounded and added once more.
    // Its part in double precision has a term for every few of three times the classes.
    const double in_total = shared + kernels::kMostMembers + kernels::kMostRecentTerms + 2;
    const double in_wide_part = 3.0 * count(deals.dealing->holes) / kernels::kMostRecentTerms + 1;
    // A slot is in no more rows than there are cards. A row adds to its run once, or twice if it
    // holds the slot twice, and each run is added three times, so a term meets at most three sums
    // for each such row.
    const double by_card = shared + 3 * deals.dealing->deck.size() + 3;

    const double unit = (stakes->is_single ? std::numeric_limits<float>::epsilon() : kRounding) / 2;
    // The divisor covers the higher-order terms, and the last factor this formula's own rounding.
    const auto error_of = [&](double roundings) {
        return roundings * unit < 0.5 ? roundings * unit / (1 - roundings * unit) * 1.001
                                      : kInfinity;
    };
    const double overlap = deals.rounds.back().overlap;
    const double relative = (error_of(in_total) + in_wide_part * kRounding) * (1 + overlap) +
                            error_of(by_card) * overlap;
    // Single precision flushes what is below 1.2e-38 to zero. A hand's value on one line takes up
    // to 1e5 such steps for each decision, and the weights of all hands on all boards come to less
    // than 1e6 divided by the weight of all pairs of holes.
    const double flushed = stakes->is_single ? 1e-25 * (1 + 4 * form.highest) *
                                                   form.betting.nodes() / deals.weight_of_pairs
                                             : 0;
    return relative * magnitude + flushed;
}

std::pair<double, double> FixedPlay::bounds(double value) const {
    return {view.form.lower_bound(round_down(value - allowance_)),
            view.form.upper_bound(round_up(value + allowance_))};
}

BestResponse::BestResponse(const FixedPlay& play, Index threads)
    : responder_(1 - play.view.seat),
      own_(play.play->player()),
      other_(play.view.form, responder_, {}) {
    if (play.stakes) last_round_.emplace(*play.stakes, threads);
}

double BestResponse::value(Traversal<double>& traversal, const Stop& stop) {
    return -traversal.run(responder_, {own_.get(), &other_}, stop,
                          last_round_ ? &*last_round_ : nullptr);
}

Reals largest_expectations(const PlayerView& view, StrategyWeights strategy, Reals values,
                           bool minimises, Index last_round) {
    const Betting& betting = view.form.betting;
    Reals probability;
    for (Index node = betting.nodes(); node-- > 0;) {
        if (betting.mover[node] < 0 || betting.round[node] == last_round) continue;
        const std::span<const Index> children = betting.children[node];
        double& value = values[node];
        if (betting.mover[node] != view.seat) {
            value = values[children[0]];
            for (Index child : children)
                value = minimises ? std::min(value, values[child]) : std::max(value, values[child]);
            continue;
        }
        value = -kInfinity;
        probability.resize(children.size());
        for (Index bucket = 0; bucket < view.buckets.sizes[betting.round[node]]; ++bucket) {
            view.play(strategy, node, bucket, probability.data());
            double mean = 0;
            for (Index a = 0; a < count(children); ++a)
                mean += probability[a] * values[children[a]];
            value = std::max(value, mean);
        }
    }
    return values;
}

}  // namespace efgbnb
