#include "card_solver/self_play.h"

namespace efgbnb {
namespace {

// Iteration t keeps t^1.5 / (t^1.5 + 1) of a positive regret, and counts t^4 in the average.
constexpr double kPositivePower = 1.5, kAveragePower = 4;
constexpr float kKeptOfNegative = 0.5;
// A proof costs about as much as an iteration.
constexpr Index kFewestBetweenProofs = 4, kMostProofsPerDoubling = 50;
// Bringing a strategy by hand back from other processes costs several.
constexpr Index kFewestBetweenCollections = 25;

}  // namespace

CardSelfPlay::CardSelfPlay(Proofs& proofs, Regrets& regrets, std::function<void()> pause)
    : proofs_(proofs),
      regrets_(regrets),
      passes_(proofs.passes),
      form_(passes_.form),
      player_(proofs.seating.seat),
      buckets_(proofs.refinement()),
      pause_(std::move(pause)) {
    for (Index round = 0; buckets_ && round < count(buckets_->sizes); ++round) {
        const Reals share = form_.deals->shares(round, player_);
        Reals& chance = chance_.emplace_back(buckets_->sizes[round]);
        for (Index row = 0; row < count(share); ++row)
            chance[buckets_->of_row[round][row]] += share[row];
    }
}

double CardSelfPlay::play() {
    const Stop& stop = passes_.stop;
    const Index before = iterations(), end = before + iterations_to_next_proof();
    const auto has_time = [&](double seconds) {
        return stop.remaining() - reserve >=
               1.5 * seconds + std::max(2 * seconds, seconds > 0 ? 1.3 * proof_seconds_ : 0);
    };
    for (double seconds = 0; iterations() < end && has_time(seconds);) {
        const double start = stop.elapsed();
        learn(0);
        learn(1);
        ++regrets_.iterations;
        seconds = stop.elapsed() - start;
        pause_();
    }
    const double start = stop.elapsed();
    prove();
    proof_seconds_ = stop.elapsed() - start;
    return 4 * form_.effort() * (iterations() - before + 1);
}

// The gap seldom falls faster than with the square of the iterations.
Index CardSelfPlay::iterations_to_next_proof() const {
    const Bounds& bounds = proofs_.bounds;
    const double growth = std::sqrt(bounds.gap() / bounds.allowed_gap(bounds.lower())) - 1;
    const double share = std::clamp(growth, 1.0 / kMostProofsPerDoubling, 0.25);
    const Index most =
        passes_.remote() && !buckets_ ? kFewestBetweenCollections : kFewestBetweenProofs;
    const Index fewest = std::clamp(iterations(), kFewestBetweenProofs, most);
    return std::max(fewest, Index((share > 0 ? share : 0) * iterations()));
}

// The other seat's average grows as it plays.
void CardSelfPlay::learn(Index seat) {
    const double past = std::pow(iterations(), kPositivePower);
    const float share = float(std::pow((iterations() + 1) / 1000.0, kAveragePower));
    const Choosing how{kernels::Rule::kRegret, &regrets_.regret(seat), float(past / (past + 1)),
                       kKeptOfNegative};
    const Index other = 1 - seat;
    if (buckets_ && other == player_) {
        spread(form_, other, *buckets_, regrets_.regret(other), &regrets_.average(other), share,
               plan_);
        PlayBuckets<float> role(form_, other, *buckets_, plan_, true);
        passes_.respond(seat, nullptr, how, role);
    } else {
        PlayHands<float> role(other, regrets_.regret(other), &regrets_.average(other), share);
        passes_.respond(seat, seat == player_ ? buckets_ : nullptr, how, role);
    }
}

void CardSelfPlay::prove() {
    if (!buckets_ && passes_.remote()) passes_.remote()->collect(2 * player_ + 1);
    double lower = buckets_ ? proofs_.offer(projected()) : proofs_.offer(regrets_.average(player_));
    PlayHands<double> opponent(1 - player_, regrets_.average(1 - player_));
    const double upper = proofs_.prove_by(opponent);
    if (buckets_ && !buckets_->adds_nothing) {
        spread(form_, player_, *buckets_, regrets_.average(player_), nullptr, 0, plan_);
        PlayBuckets<float> refined(form_, player_, *buckets_, plan_, true);
        lower = -passes_.respond(1 - player_, nullptr, {}, refined);
    }
    gap_ = upper - lower;
}

Reals CardSelfPlay::projected() const {
    std::vector<const Indices*> current;
    for (const Indices& buckets : buckets_->current) current.push_back(&buckets);
    Reals behaviour(proofs_.seating.places.size());
    for_each_item(form_, player_, proofs_.seating.places, current, regrets_.average(player_),
                  [&](float weight, std::int64_t place, Index round, Index row) {
                      behaviour[place] += weight * chance_[round][row];
                  });
    proofs_.sets().normalise(behaviour, proofs_.sets().uniform_behaviour());
    return behaviour;
}

}  // namespace efgbnb
