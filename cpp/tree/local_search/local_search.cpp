#include "tree/local_search/local_search.h"

#include <algorithm>
#include <cmath>

#include "optim/annealer.h"
#include "tree/local_search/polish.h"

namespace efgbnb {
namespace {

// These many attempts are made at the root, whatever they cost.
constexpr Index kRootAttempts = 2;
// Later ones may take this fraction of the search's own effort: the first figure while they
// succeed, falling toward the second as they fail.
constexpr double kEagerFraction = 0.6, kLeastFraction = 0.02, kStallPenalty = 0.3;
// If the portfolio, or the search that leases out the nodes, has annealed already, the attempts at
// the root are left out and count as this many failures.
constexpr Index kStalledAfterAnnealing = 10;

constexpr double kFirstTemperature = 0.03, kColdest = 5e-5;
// A point's temperature follows the square root of its stakes. In small games both a flat and a
// proportional one find worse optima.
constexpr double kStakeExponent = 0.5;
constexpr double kClimbSteps = 75, kMostClimbSteps = 250;
// With more sequences than this, a game needs longer climbs and a colder end, in proportion.
constexpr double kSmallGame = 3000;

// Trust-region radii: from an annealed strategy, which is near a local optimum, and from an LP's
// solution.
constexpr double kNearRadius = 0.05, kFarRadius = 0.2;
// A polish may cost this many annealings.
constexpr double kPolishBudget = 6;

// A solution that misses the cutoff by this fraction of the closest miss so far is polished at
// once. That record fades a little with every region.
constexpr double kPromising = 0.6, kFading = 1.003;

constexpr double kFaintest = 1e-8;

}  // namespace

LocalSearch::LocalSearch(const Problem& problem, Incumbent& incumbent, const Portfolio& portfolio,
                         Relaxation& relaxation, Effort effort_level, std::uint64_t seed)
    : problem_(problem),
      incumbent_(incumbent),
      portfolio_(portfolio),
      relaxation_(relaxation),
      effort_level_(effort_level),
      random_(seed) {}

void LocalSearch::start_from(const SolvedRegion& region) {
    const Reals behaviour =
        incumbent_.form.own.average_behaviour(region.values, incumbent_.behaviour());
    if (incumbent_.form.is_badly_scaled()) offer_nearby(behaviour);
    const double guarantee = incumbent_.offer(behaviour), miss = incumbent_.cutoff() - guarantee;
    if (effort_level_ == Effort::kOffersOnly) return;
    const bool annealed = portfolio_.annealed() || effort_level_ == Effort::kAnnealedElsewhere;
    if (attempts_ == 0 && annealed) {
        attempts_ = kRootAttempts;
        stalled_ = kStalledAfterAnnealing;
    }
    const auto is_open = [&] {
        return region.bound > incumbent_.cutoff() && !incumbent_.stop.due();
    };
    const bool at_root = attempts_ < kRootAttempts;
    const bool promising = !at_root && miss < kPromising * closest_miss_;
    closest_miss_ = at_root || promising ? miss : closest_miss_ * kFading;
    if (promising && is_open()) polish(region, behaviour, kFarRadius, polish_budget_);

    for (bool unpolished = !promising; is_open() && has_effort_to_spare(); ++attempts_) {
        const double before = incumbent_.cutoff();
        attempt(region, behaviour, unpolished);
        unpolished &= attempts_ % 2 == 1;
        stalled_ = incumbent_.lower() > before ? stalled_ / 2 : stalled_ + 1;
    }
}

// Beside a huge payoff, probabilities that an LP cannot see decide the guarantee: a huge win must
// be threatened, however rarely, and a huge loss never risked.
void LocalSearch::offer_nearby(const Reals& behaviour) {
    for (double least = kFaintest; least < 1e-2; least *= 3) {
        Reals raised = behaviour, cleared = behaviour;
        for (double& probability : raised) probability = std::max(probability, least);
        std::ranges::replace_if(cleared, [&](double p) { return p < least; }, 0);
        incumbent_.offer(std::move(raised));
        incumbent_.offer(std::move(cleared));
    }
}

bool LocalSearch::has_effort_to_spare() const {
    const double fraction = kLeastFraction + kEagerFraction / (1 + kStallPenalty * stalled_);
    return attempts_ < kRootAttempts || polish_effort_ + (ascent_ ? ascent_->effort() : 0) <=
                                            fraction * (relaxation_.effort() - polish_effort_);
}

// Annealing finds a good strategy from far away, but tends to find the same one. The regions that
// best-first search visits lead to the others, so their solutions are polished as they are.
void LocalSearch::attempt(const SolvedRegion& region, const Reals& behaviour, bool unpolished) {
    if (attempts_ == 0) {
        // In most games the root's bound is attained, and a few LPs find out how.
        polish(region, behaviour, 1, 2 * relaxation_.effort());
    } else if (attempts_ == 1) {
        anneal(region, behaviour, kFirstTemperature, 0.05);
    } else if (attempts_ % 2 == 0 && unpolished) {
        polish(region, behaviour, kFarRadius, polish_budget_);
    } else if (attempts_ % 4 == 3) {
        const double temperature = 0.01 * std::pow(10, uniform(random_));
        anneal(region, incumbent_.behaviour(), temperature, 20 * temperature);
    } else {
        const double temperature = 0.0005 * std::pow(40, uniform(random_));
        anneal(region, behaviour, temperature, temperature);
    }
}

void LocalSearch::anneal(const SolvedRegion& region, Reals behaviour, double temperature,
                         double noise) {
    if (!ascent_)
        ascent_.emplace(objective_.emplace(portfolio_.fast_form(), Seat::kOwn, kStakeExponent),
                        incumbent_.stop);
    const double before = ascent_->effort();
    perturb(incumbent_.form.own, behaviour, noise, random_);
    const SequenceForm& form = incumbent_.form;
    const double size =
        std::max(1.0, (form.own.sequences() + form.opponent.sequences()) / kSmallGame);
    const auto steps = Index(std::min(kClimbSteps * size, kMostClimbSteps));
    CoolingSchedule cooling(*ascent_, std::move(behaviour), temperature, kColdest / size, steps);
    double value = -kInfinity;
    while (!cooling.done()) {
        value = incumbent_.offer(cooling.climb());
        if (region.bound <= incumbent_.cutoff() || incumbent_.stop.due()) return;
    }
    if (polish_budget_ == 0) polish_budget_ = kPolishBudget * (ascent_->effort() - before);
    if (value + 2 * polish_gain_ < incumbent_.cutoff()) return;
    const double gain =
        std::max(0.0, polish(region, cooling.behaviour(), kNearRadius, polish_budget_) - value);
    polish_gain_ = polish_gain_ == kInfinity ? gain : std::max(0.8 * polish_gain_, gain);
}

double LocalSearch::polish(const SolvedRegion& region, Reals behaviour, double radius,
                           double effort) {
    // The region's cuts would hold the polish inside it.
    WarmStart start = region.start;
    start.cuts.clear();
    relaxation_.load(start);
    const double before = relaxation_.effort();
    const double value =
        polish_by_lp(problem_, relaxation_, incumbent_, std::move(behaviour), radius, effort);
    polish_effort_ += relaxation_.effort() - before;
    return value;
}

}  // namespace efgbnb
