#include "cards/solver/solver.h"

namespace efgbnb {
namespace {

// See Scheduler. The strategy matters more than an upper bound that cannot close the gap.
constexpr double kAnnealingExpectedGain = 0.5, kRegretExpectedGain = 0.1;
// See as_job.
constexpr double kConvergedFraction = 0.002;
// CFR runs at least this long. Its first averages can be lucky, above all under locks, and the next
// ones then seem to stall.
constexpr Index kFewestIterations = 100;
// Half precision keeps up with single precision for about so many.
constexpr Index kMostIterationsInHalf = 2000;
// Annealing's tolerance: the first fraction of the gap asked for, or the second of the present gap.
constexpr double kAnnealingTolerance = 0.005, kFractionOfGap = 1e-6;
constexpr Index kStallLimit = 9, kBriefStallLimit = 3, kBriefIterations = 3000;
// CFR leaves this fraction of the time limit for the end of an annealing run.
constexpr double kReservedFraction = 0.1;
// A strategy that was given counts as a first annealing run that has come this far, at the cost of
// so many evaluations. The upper bound is then behind, so CFR gets the first time slices.
constexpr double kProgressOfGiven = 0.6, kEvaluationsOfGiven = 150;
// Upper bounds from soft responses stay weak. So they first wait for so many evaluations, and each
// is charged for so many, which is several times its cost.
constexpr double kDelayOfResponses = 8, kEvaluationsOfResponses = 50;
// The most evaluations between two proofs of the lower bound.
constexpr std::int64_t kCertifyingInterval = 20;

}  // namespace

CardSolver::CardSolver(Certifier& proving, const CardOptions& options)
    : certifier(proving),
      bounds_(certifier.bounds),
      stop_(bounds_.stop),
      options_(options),
      scheduler_([this] { return bounds_.gap(); },
                 [this] { return bounds_.closed() || stop_.remaining() < 1.2 * reserve_; },
                 kAnnealingExpectedGain) {
    if (certifier.takes_one_response()) return;
    const Refinement* refinement = certifier.refinement();
    const bool anneals = refinement && !(refinement->adds_nothing && options.stores_opponent);
    if (anneals) set_up_annealing();
    if (anneals && !options.stores_opponent)
        set_up_soft_responses();
    else
        set_up_cfr(anneals);
}

// Evaluates uniform play, so that the annealer's tolerance comes from a real gap.
void CardSolver::set_up_annealing() {
    if (stop_.remaining() < kInfinity) reserve_ = kReservedFraction * stop_.remaining();
    const Reals given = certifier.behaviour();
    certifier.offer(certifier.sets().uniform_behaviour());
    objective_.emplace(certifier.passes, certifier.view, certifier.sets(),
                       [this](const Reals& behaviour) { after_evaluation(behaviour); });
    const double tolerance = std::max(kAnnealingTolerance * bounds_.allowed_gap(bounds_.lower()),
                                      kFractionOfGap * bounds_.gap());
    annealer_.emplace(
        *objective_, stop_, [this](const Reals& behaviour) { return certify(behaviour); },
        tolerance, [this] { return cfr_ ? cfr_->projected_average() : best(); },
        Annealer::Runs{0, 1, true}, options_.seed);
    annealer_->resume({0, kProgressOfGiven, given});
    if (!given.empty())
        scheduler_.expect_foreground_effort(kEvaluationsOfGiven * objective_->effort());
}

void CardSolver::set_up_soft_responses() {
    job_ = [this] {
        certifier.prove_upper_by_soft_responses(best(), false);
        return Scheduler::Slice{kEvaluationsOfResponses * objective_->effort(),
                                kRegretExpectedGain / 2};
    };
}

void CardSolver::set_up_cfr(bool anneals) {
    regrets_.emplace(certifier.passes.form, certifier.view.seat, certifier.refinement(),
                     options_.begins_in_half, stop_);
    cfr_.emplace(certifier, *regrets_, [this] { pause_(); });
    cfr_->reserve = reserve_;
    start_cfr_job(anneals);
}

void CardSolver::start_cfr_job(bool anneals) {
    const double converged_fraction = anneals ? kConvergedFraction : -kInfinity;
    job_ = [this, converged_fraction,
            job = as_job(*cfr_, bounds_, kRegretExpectedGain, converged_fraction)] {
        Scheduler::Slice slice = job();
        if (cfr_->iterations() < kFewestIterations &&
            cfr_->refinement_gap() >= converged_fraction * bounds_.gap())
            slice.expected_gain = kRegretExpectedGain;
        return slice;
    };
}

void CardSolver::run(std::function<void()> pause) {
    pause_ = std::move(pause);
    if (certifier.takes_one_response()) certifier.respond_to_locks();
    if (annealer_) anneal();
    if (cfr_) cfr_->reserve = 0;
    while (cfr_ && job_goes_on_ && !bounds_.closed() &&
           !(options_.brief && cfr_->iterations() >= kBriefIterations)) {
        job_goes_on_ = job_().expected_gain > 0;
        widen_if_due();
    }
}

// The job then begins anew, so that it does not count the stall against single precision.
void CardSolver::widen_if_due() {
    if (!regrets_->is_half() || !options_.may_widen || bounds_.closed() ||
        (job_goes_on_ && cfr_->iterations() < kMostIterationsInHalf))
        return;
    try {
        regrets_->widen();
    } catch (const std::bad_alloc&) {
        return;
    }
    start_cfr_job(false);
    job_goes_on_ = true;
}

void CardSolver::anneal() {
    const auto job = [this] {
        const Scheduler::Slice slice = job_();
        job_goes_on_ = slice.expected_gain > 0;
        return slice;
    };
    scheduler_.add(job, kRegretExpectedGain, cfr_ ? 0 : kDelayOfResponses * objective_->effort());
    scheduler_.yield(0);
    evaluation_began_ = stop_.elapsed();
    const Index enough = options_.brief ? kBriefStallLimit : kStallLimit;
    while (!bounds_.closed() && annealer_->stalled_runs() < enough) annealer_->advance();
}

Reals CardSolver::best() {
    return certifier.behaviour().empty() ? certifier.sets().uniform_behaviour()
                                         : certifier.behaviour();
}

double CardSolver::certify(const Reals& behaviour) {
    uncertified_ = 0;
    return certifier.offer(behaviour);
}

// Certifies the iterate now and then, and near the deadline, when anything unproved is lost. Then
// lets CFR have its time slices.
void CardSolver::after_evaluation(const Reals& behaviour) {
    const double seconds = stop_.elapsed() - evaluation_began_;
    if (++uncertified_ >= std::min(kCertifyingInterval, 2 + ++evaluations_ / 4) ||
        stop_.remaining() < 3 * seconds)
        certify(behaviour);
    annealer_->suspend_during([this] {
        pause_();
        scheduler_.yield(objective_->effort());
    });
    evaluation_began_ = stop_.elapsed();
}

}  // namespace efgbnb
