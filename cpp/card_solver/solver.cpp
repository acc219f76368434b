#include "card_solver/solver.h"

namespace efgbnb {
namespace {

// See Turns. The strategy matters more than an upper bound that cannot close the gap.
constexpr double kAnnealingHope = 0.5, kRegretHope = 0.1;
// See as_job.
constexpr double kSettled = 0.002;
// The first averages can be lucky, above all under locks, and the next ones then seem to stall.
constexpr Index kFewestIterations = 100;
// Annealing counts gains down to this share of the gap asked for, or of the gap that there is.
constexpr double kAnnealingTolerance = 0.005, kShareOfGap = 1e-6;
constexpr Index kMostFruitlessRuns = 9, kBriefFruitlessRuns = 3, kBriefIterations = 3000;
// Regret matching leaves this share of the time limit to the end of an annealing run.
constexpr double kReservedShare = 0.1;
// The first run takes up a strategy that was given, as if it had drifted this far to it.
// So the upper bound is behind, and regret matching has the first turns.
constexpr double kProgressOfGiven = 0.6, kEvaluationsOfGiven = 150;
// Bounds from responses stay weak, so they wait this long, and count for several times their
// effort.
constexpr double kPatienceOfResponses = 8, kEvaluationsOfResponses = 50;
// The most evaluations between two proofs of the lower bound.
constexpr std::int64_t kJudgingInterval = 20;

}  // namespace

CardSolver::CardSolver(Proofs& proving, const CardOptions& options)
    : proofs(proving),
      bounds_(proofs.bounds),
      stop_(bounds_.stop),
      options_(options),
      turns_([this] { return bounds_.gap(); },
             [this] { return bounds_.closed() || stop_.remaining() < 1.2 * reserve_; },
             kAnnealingHope) {
    if (proofs.takes_one_response()) return;
    const Refinement* buckets = proofs.refinement();
    const bool anneals = buckets && !(buckets->adds_nothing && options.stores_opponent);
    if (anneals && stop_.remaining() < kInfinity) reserve_ = kReservedShare * stop_.remaining();
    if (anneals) {
        const Reals given = proofs.behaviour();
        proofs.offer(proofs.sets().uniform_behaviour());
        landscape_.emplace(proofs.passes, proofs.seating, proofs.sets(),
                           [this](const Reals& behaviour) { after_evaluation(behaviour); });
        annealer_.emplace(
            *landscape_, stop_, [this](const Reals& behaviour) { return judge(behaviour); },
            std::max(kAnnealingTolerance * bounds_.allowed_gap(bounds_.lower()),
                     kShareOfGap * bounds_.gap()),
            [this] { return self_play_ ? self_play_->projected() : best(); },
            Annealer::Runs{0, 1, true}, options.seed);
        annealer_->resume({0, kProgressOfGiven, given});
        if (!given.empty()) turns_.expect_of_host(kEvaluationsOfGiven * landscape_->effort());
    }
    if (anneals && !options.stores_opponent) {
        job_ = [this] {
            proofs.prove_by_responses(best(), false);
            return Turns::Step{kEvaluationsOfResponses * landscape_->effort(), kRegretHope / 2};
        };
        return;
    }
    regrets_.emplace(proofs.passes.form, proofs.seating.seat, buckets, stop_);
    self_play_.emplace(proofs, *regrets_, [this] { pause_(); }).reserve = reserve_;
    const double settled = anneals ? kSettled : -kInfinity;
    job_ = [this, settled, job = as_job(*self_play_, bounds_, kRegretHope, settled)] {
        Turns::Step step = job();
        if (self_play_->iterations() < kFewestIterations &&
            self_play_->refinement_gap() >= settled * bounds_.gap())
            step.hope = kRegretHope;
        return step;
    };
}

void CardSolver::run(std::function<void()> pause) {
    pause_ = std::move(pause);
    if (proofs.takes_one_response()) proofs.respond_to_locks();
    if (annealer_) anneal();
    if (self_play_) self_play_->reserve = 0;
    while (self_play_ && job_goes_on_ && !bounds_.closed() &&
           !(options_.brief && self_play_->iterations() >= kBriefIterations))
        job_goes_on_ = job_().hope > 0;
}

void CardSolver::anneal() {
    const auto job = [this] {
        const Turns::Step step = job_();
        job_goes_on_ = step.hope > 0;
        return step;
    };
    turns_.add(job, kRegretHope, self_play_ ? 0 : kPatienceOfResponses * landscape_->effort());
    turns_.cut_in(0);
    evaluation_began_ = stop_.elapsed();
    const Index enough = options_.brief ? kBriefFruitlessRuns : kMostFruitlessRuns;
    while (!bounds_.closed() && annealer_->fruitless_runs() < enough) annealer_->advance();
}

Reals CardSolver::best() {
    return proofs.behaviour().empty() ? proofs.sets().uniform_behaviour() : proofs.behaviour();
}

double CardSolver::judge(const Reals& behaviour) {
    unjudged_ = 0;
    return proofs.offer(behaviour);
}

// What has not been proved by the deadline is lost.
void CardSolver::after_evaluation(const Reals& behaviour) {
    const double seconds = stop_.elapsed() - evaluation_began_;
    if (++unjudged_ >= std::min(kJudgingInterval, 2 + ++evaluations_ / 4) ||
        stop_.remaining() < 3 * seconds)
        judge(behaviour);
    annealer_->set_aside([this] {
        pause_();
        turns_.cut_in(landscape_->effort());
    });
    evaluation_began_ = stop_.elapsed();
}

}  // namespace efgbnb
