#include "tree/portfolio/portfolio.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "optim/annealer.h"
#include "optim/scheduler.h"
#include "tree/first_order/tree_objective.h"
#include "tree/portfolio/lagrangian_bound.h"

namespace efgbnb {
namespace {

// The iterations of CFR before the first LP. An LP's cost grows faster with the game than an
// iteration's, so larger games get more of them.
constexpr Index kFewestIterations = 28, kMostIterations = 250, kSequencesPerIteration = 100;
// A first LP takes about this many microseconds for the square of its rows.
constexpr double kLpEffort = 0.03;
// Against general recall its rows are dense and come one by one, each from a search. It then takes
// about this many for the sizes of the two trees multiplied, to the power 1.5.
constexpr double kPureResponseEffort = 0.008;
// Both count the effort of CFR iterations. The other methods wait until the LPs have had, or are
// expected to need, the first. The first LP's estimate is capped at the second, so it is not put
// off for ever.
constexpr double kExpensiveLp = 600, kLongestWait = 6000;
// In a small game the search's own annealing is enough, unless it takes longer than this.
constexpr double kLeastDelay = 2e5;
// See Scheduler. Only the LPs can close most gaps. Annealing comes next, since an LP's own solution
// is a poor strategy; its expected gain is divided by one more than its stalled runs.
constexpr double kLpExpectedGain = 0.3, kAnnealingExpectedGain = 0.15, kRegretExpectedGain = 0.06;
// With perfect recall, regret matching is on its way to the answer itself.
constexpr double kPerfectRecallExpectedGain = 0.5;
// The Lagrangian bound's first expected gain, and the most memory that it takes: in bytes, and as a
// fraction of the limit.
constexpr double kLagrangianExpectedGain = 0.1, kLagrangianBytes = 6e8,
                 kLagrangianMemoryFraction = 0.25;
// With thousands of points, temperatures in proportion to the stakes keep the total error of
// smoothing small.
constexpr double kStakeExponent = 1;
// Regret matching has no more to give once the refinement's gap is this fraction of the game's.
constexpr double kConvergedFraction = 0.02;
// Annealing counts gains down to this fraction of the gap asked for.
constexpr double kAnnealingTolerance = 0.005;
// After so many stalled runs, annealing no longer gets the threads that are idle.
constexpr Index kStallLimit = 8;
// CFR keeps this fraction of its expected gain when it can no longer lower the upper bound, since
// its plans also start the LPs and the annealer. That is enough for idle threads to run it.
constexpr double kRegretGainKept = 0.3;
static_assert(kRegretGainKept * kRegretExpectedGain > kAnnealingExpectedGain / (1 + kStallLimit));
// In a larger game, one exact response of a forgetful opponent could take all the time there is.
constexpr Index kMostSearchedSequences = 2000;

}  // namespace

Portfolio::Portfolio(Incumbent& incumbent, Index threads, std::uint64_t seed, bool lagrangian,
                     double memory_limit)
    : incumbent_(incumbent),
      form_(incumbent.form),
      fast_(form_),
      threads_(threads),
      seed_(seed),
      lagrangian_bytes_(
          lagrangian ? std::min(kLagrangianBytes, kLagrangianMemoryFraction * memory_limit) : 0),
      own_plan_(form_.own.realization_plan(form_.own.uniform_behaviour())),
      opponent_plan_(form_.opponent.realization_plan(form_.opponent.uniform_behaviour())),
      real_plan_(opponent_plan_),
      scheduler_([this] { return incumbent_.gap(); }, [this] { return over(); }, kLpExpectedGain) {}

void Portfolio::run() {
    if (cfr_) return;
    cfr_.emplace(fast_);
    const Index sequences = form_.own.sequences() + form_.opponent.sequences();
    const Index iterations =
        std::clamp(sequences / kSequencesPerIteration, kFewestIterations, kMostIterations);
    // These iterations choose the first LP's columns, so they can wait if that LP is far off.
    const auto lp_is_far_off = [&] {
        return cfr_->iterations() > kFewestIterations && lp_effort() >= longest_wait();
    };
    // Not over(): beside a huge payoff, CFR may close a gap that is too fine for an LP's cutoff.
    const auto is_wanted = [&] { return !incumbent_.stop.due() && !incumbent_.closed(); };
    while (cfr_->iterations() < iterations && is_wanted() && !lp_is_far_off())
        match_regrets(std::min(2 * cfr_->iterations() + 4, iterations));
    if (over()) return;
    scheduler_.expect_foreground_effort(lp_effort());
    for (Index index = 0; index < threads_ && form_.own_recall != Recall::kPerfect; ++index)
        add_annealer(Seat::kOwn, index, threads_);
    // An opponent with general recall is annealed too, since the mean of its refinement's plan is a
    // poor strategy.
    if (!form_.refinement_is_exact()) add_annealer(Seat::kOpponent, 0, 1);
    add_regret_matching();
    add_lagrangian_bound();
    scheduler_.yield(0);
}

bool Portfolio::run_idle_slice() {
    return scheduler_.run_idle_slice(kAnnealingExpectedGain / (1 + kStallLimit));
}

Reals Portfolio::plan(Seat seat) const {
    const std::scoped_lock lock(mutex_);
    return seat == Seat::kOwn ? own_plan_ : opponent_plan_;
}

void Portfolio::add_regret_matching() {
    if (form_.own_recall == Recall::kPerfect)
        return add(as_job(*this, incumbent_, kPerfectRecallExpectedGain, kConvergedFraction),
                   kPerfectRecallExpectedGain);
    const Scheduler::Job job = as_job(*this, incumbent_, kRegretExpectedGain, kConvergedFraction);
    add([this, job] { return limited_by_refinement(job()); }, kRegretExpectedGain);
}

// Regret matching proves nothing below the refinement's value. As the upper bound nears that value,
// its earlier gains say ever less about those to come.
Scheduler::Slice Portfolio::limited_by_refinement(Scheduler::Slice slice) const {
    const double fraction =
        reachable_gap_fraction(incumbent_, refinement_lower_, refinement_upper_);
    slice.most_gain = Scheduler::gain_between(1, 1 - fraction / 2);
    slice.expected_gain *= std::max(std::sqrt(fraction), kRegretGainKept);
    return slice;
}

double Portfolio::iterate_and_prove() {
    const Index before = iterations();
    match_regrets(before + before / 4 + 1);
    bound_refinement();
    // The estimate falls as the plans sharpen.
    scheduler_.expect_foreground_effort(lp_effort());
    return (iterations() - before) * fast_.effort();
}

void Portfolio::add_annealer(Seat seat, Index index, Index annealers) {
    // Made in its first time slice, which in most small games never comes.
    struct Parts {
        std::optional<TreeObjective> objective;
        std::optional<Annealer> annealer;
    };
    const auto certify = [this, seat](const Reals& behaviour) {
        return seat == Seat::kOwn ? offer(behaviour) : -prove_upper_against(behaviour);
    };
    const auto warm_start = [this, seat] {
        const SequenceTree& tree = fast_[seat].tree;
        return tree.average_behaviour(plan(seat), tree.uniform_behaviour());
    };
    const auto job = [=, this, parts = std::make_shared<Parts>()]() -> Scheduler::Slice {
        std::optional<Annealer>& annealer = parts->annealer;
        if (!annealer)
            annealer.emplace(parts->objective.emplace(fast_, seat, kStakeExponent), incumbent_.stop,
                             certify,
                             kAnnealingTolerance * (incumbent_.cutoff() - incumbent_.lower()),
                             warm_start, Annealer::Runs{index, annealers}, seed_ + index);
        const double effort = annealer->advance();
        // Against general recall, annealing climbs the guarantee of another game: the refinement's.
        if (form_.refinement_is_exact() && annealer->has_finished_a_run()) annealed_ = true;
        return {effort, kAnnealingExpectedGain / (1 + annealer->stalled_runs())};
    };
    add(job, kAnnealingExpectedGain);
}

// Under A-loss recall, mixed strategies earn all that the refinement does, so it would gain
// nothing.
void Portfolio::add_lagrangian_bound() {
    if (form_.own_recall < Recall::kGeneral || !LagrangianBound::fits(form_, lagrangian_bytes_))
        return;
    const auto real_plan = [this] {
        const std::scoped_lock lock(mutex_);
        return real_plan_;
    };
    add(LagrangianJob(fast_, incumbent_, lagrangian_bytes_, kLagrangianExpectedGain, real_plan),
        kLagrangianExpectedGain);
}

void Portfolio::match_regrets(Index iterations) {
    PredictiveCfr& cfr = *cfr_;
    do cfr.iterate();
    while (cfr.iterations() < iterations && !incumbent_.stop.due());
    {
        const std::scoped_lock lock(mutex_);
        own_plan_ = cfr.average_plan(Seat::kOwn);
        opponent_plan_ = cfr.average_plan(Seat::kOpponent);
    }
    for (const Reals& plan : {cfr.latest_plan(Seat::kOwn), own_plan_})
        offer(form_.own.average_behaviour(plan, incumbent_.behaviour()));
    for (const Reals& plan : {cfr.latest_plan(Seat::kOpponent), opponent_plan_}) {
        // A huge payoff swamps the regrets, so that they miss the rest. A pure best response does
        // not.
        if (form_.is_badly_scaled()) {
            const BackwardInduction reply =
                maximise(form_.own, form_.payoff_by_own_sequence(plan, 0));
            const Reals pure = pure_plan(form_.own, reply.choice);
            offer(form_.own.average_behaviour(pure, incumbent_.behaviour()));
        }
        // Only a strategy that the opponent can really play proves anything.
        if (form_.refinement_is_exact()) {
            incumbent_.prove_upper(upper_bound_against(form_, plan));
        } else {
            prove_upper_against(
                form_.opponent.average_behaviour(plan, form_.opponent.uniform_behaviour()));
        }
    }
}

double Portfolio::offer(Reals behaviour) {
    return incumbent_.offer(std::move(behaviour),
                            form_.opponent.sequences() <= kMostSearchedSequences);
}

// The bound must not rest on the annealer's arithmetic, where an overflow leaves no distribution.
double Portfolio::prove_upper_against(Reals opponent_behaviour) {
    form_.opponent.normalise(opponent_behaviour, form_.opponent.uniform_behaviour());
    Reals plan = form_.opponent.realization_plan(opponent_behaviour);
    const double bound = upper_bound_against(form_, plan);
    incumbent_.prove_upper(bound);
    const std::scoped_lock lock(mutex_);
    if (bound < real_bound_) {
        real_bound_ = bound;
        real_plan_ = std::move(plan);
    }
    return bound;
}

void Portfolio::bound_refinement() {
    const Reals payoffs = form_.payoff_by_opponent_sequence(own_plan_, 0);
    refinement_lower_ = minimise(form_.opponent, payoffs).utility[0];
    refinement_upper_ = upper_bound_against(form_, opponent_plan_);
}

// The first LP has about a row for each sequence that the opponent plays, and for every other one
// of the player's; with perfect recall, for each that the opponent has.
double Portfolio::lp_effort() const {
    const double longest = longest_wait();
    double rows = form_.opponent.sequences();
    if (!form_.refinement_is_exact())
        return std::min(longest, kPureResponseEffort * std::pow(rows * form_.own.sequences(), 1.5));
    if (form_.own_recall == Recall::kPerfect) return std::min(longest, kLpEffort * rows * rows);
    rows =
        std::ranges::count(played_responses(form_, own_plan_, opponent_plan_, kLeastPlayed), true) +
        std::ranges::count_if(own_plan_, [](double r) { return r > kLeastPlayed; }) / 2;
    return std::min(longest, kLpEffort * rows * rows);
}

double Portfolio::longest_wait() const { return kLongestWait / kExpensiveLp * delay(); }

double Portfolio::delay() const { return std::max(kExpensiveLp * fast_.effort(), kLeastDelay); }

bool Portfolio::over() const { return incumbent_.must_stop() || incumbent_.closed(); }

}  // namespace efgbnb
