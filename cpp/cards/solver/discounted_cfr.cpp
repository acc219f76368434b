#include "cards/solver/discounted_cfr.h"

#include <cmath>

namespace efgbnb {
namespace {

// Iteration t keeps t^1.5 / (t^1.5 + 1) of a positive regret.
constexpr double kPositivePower = 1.5;
constexpr float kNegativeDiscount = 0.5;
// The gap typically falls with the iterations to the power 1.7, and seldom faster than with their
// square.
constexpr double kPowerOfGap = 1.7, kPowerOfSmallGap = 2;
// The most that the iterations grow from one proof to the next, by the fraction:
// - at first, when a stop would lose little;
// - later, while each proof is the best yet;
// - after one that is not, so that a gap that swings is not taken for one that stalls;
// - in a game of less effort, whose gap swings widely, or with buckets, where annealing waits.
constexpr double kFirstGrowth = 1, kSteadyGrowth = 0.5, kUnsteadyGrowth = 0.125,
                 kSmallGrowth = 0.25;
constexpr Index kFirstIterations = 64;
constexpr double kLeastSteadyEffort = 300;
// A proof costs about as much as two iterations.
constexpr Index kFewestBetweenProofs = 4, kMostProofsPerDoubling = 50;
// Collecting an unabstracted strategy from other processes costs several iterations.
constexpr Index kFewestBetweenCollections = 25;

}  // namespace

DiscountedCfr::DiscountedCfr(Certifier& certifier, RegretTables& regrets,
                             std::function<void()> pause)
    : certifier_(certifier),
      regrets_(regrets),
      passes_(certifier.passes),
      form_(passes_.form),
      player_(certifier.view.seat),
      refinement_(certifier.refinement()),
      pause_(std::move(pause)) {
    for (Index round = 0; refinement_ && round < count(refinement_->sizes); ++round) {
        const Reals probability = form_.deals->hand_probabilities(round, player_);
        Reals& chance = chance_.emplace_back(refinement_->sizes[round]);
        for (Index row = 0; row < count(probability); ++row)
            chance[refinement_->of_row[round][row]] += probability[row];
    }
}

double DiscountedCfr::iterate_and_prove() {
    const Stop& stop = passes_.stop;
    const Index before = iterations(), end = before + iterations_to_next_proof();
    // For one more iteration and a proof, by what the last ones took, with margins for a busy
    // machine.
    const auto has_time = [&](double seconds) {
        const double next_iteration = 1.5 * seconds;
        const double proof = std::max(2 * seconds, seconds > 0 ? 1.3 * proof_seconds_ : 0);
        return stop.remaining() - reserve >= next_iteration + proof;
    };
    for (double seconds = 0; iterations() < end && has_time(seconds);) {
        const double start = stop.elapsed();
        update_regrets(0);
        update_regrets(1);
        ++regrets_.iterations;
        seconds = stop.elapsed() - start;
        pause_();
    }
    const double start = stop.elapsed();
    prove();
    proof_seconds_ = stop.elapsed() - start;
    return 4 * form_.effort() * (iterations() - before + 1);
}

// The next proof comes when the gap should close.
Index DiscountedCfr::iterations_to_next_proof() const {
    const Bounds& bounds = certifier_.bounds;
    const double excess = bounds.gap() / bounds.allowed_gap(bounds.lower());
    const bool is_small = refinement_ || form_.effort() < kLeastSteadyEffort;
    const double most = is_small                          ? kSmallGrowth
                        : gap_ > least_gap_               ? kUnsteadyGrowth
                        : iterations() < kFirstIterations ? kFirstGrowth
                                                          : kSteadyGrowth;
    const double fraction =
        std::clamp(std::pow(excess, 1 / (is_small ? kPowerOfSmallGap : kPowerOfGap)) - 1,
                   1.0 / kMostProofsPerDoubling, most);
    const Index usual_minimum =
        passes_.remote() && !refinement_ ? kFewestBetweenCollections : kFewestBetweenProofs;
    const Index fewest = std::clamp(iterations(), kFewestBetweenProofs, usual_minimum);
    if (std::isnan(fraction)) return fewest;  // a gap of 0 is asked for, and is reached
    return std::max(fewest, Index(fraction * iterations()));
}

// Updates one seat's regrets. The same pass adds the other seat's current play to its average.
void DiscountedCfr::update_regrets(Index seat) {
    const double past = std::pow(iterations(), kPositivePower);
    const ResponseOptions options{kernels::Rule::kRegret, &regrets_.regret(seat),
                                  float(past / (past + 1)), kNegativeDiscount};
    const Index other = 1 - seat;
    if (refinement_ && other == player_) {
        refined_plan(form_, other, *refinement_, regrets_.regret(other), regrets_.averaging(other),
                     plan_);
        PlayBuckets<float> visitor(form_, other, *refinement_, plan_, true);
        passes_.respond(seat, nullptr, options, visitor);
    } else {
        PlayHands<float> visitor(other, regrets_.regret(other), regrets_.averaging(other));
        passes_.respond(seat, seat == player_ ? refinement_ : nullptr, options, visitor);
    }
}

void DiscountedCfr::prove() {
    if (!refinement_ && passes_.remote()) passes_.remote()->collect(2 * player_ + 1);
    // What the average guarantees in the refinement. It steers the schedule, and is never a bound.
    double refined_value = refinement_ ? certifier_.offer(projected_average())
                                       : certifier_.offer(regrets_.average(player_));
    if (certifier_.opponent && passes_.remote()) passes_.remote()->collect(3 - 2 * player_);
    const double upper = certifier_.offer_opponent(regrets_.average(1 - player_));
    if (refinement_ && !refinement_->adds_nothing) {
        refined_plan(form_, player_, *refinement_, regrets_.average(player_), {}, plan_);
        PlayBuckets<float> refined(form_, player_, *refinement_, plan_, true);
        refined_value = -passes_.respond(1 - player_, nullptr, {}, refined);
    }
    gap_ = upper - refined_value;
    least_gap_ = std::min(least_gap_, gap_);
}

Reals DiscountedCfr::projected_average() const {
    Reals behaviour(certifier_.view.layout.size());
    for_each_item(form_, player_, certifier_.view.layout, refinement_->current,
                  regrets_.average(player_).f32,
                  [&](float weight, std::int64_t place, Index round, Index row) {
                      behaviour[place] += weight * chance_[round][row];
                  });
    certifier_.sets().normalise(behaviour, certifier_.sets().uniform_behaviour());
    return behaviour;
}

}  // namespace efgbnb
