#include "opening/opening.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "first_order/annealer.h"
#include "first_order/form_landscape.h"
#include "opening/pricing_job.h"
#include "opening/prospect.h"

namespace efgbnb {
namespace {

// An LP's cost grows faster with the game than an iteration's, so larger games get more of them.
constexpr Index kFewestIterations = 28, kMostIterations = 250, kSequencesPerIteration = 100;
// A first LP takes about this many microseconds for the square of its rows.
constexpr double kLpEffort = 0.03;
// Against general recall its rows are dense and come one by one, each from a search. It then takes
// about this many for the sizes of the two trees multiplied, to the power 1.5.
constexpr double kPureResponseEffort = 0.008;
// The other methods wait until the LPs have had, or are expected to need, the first of these many
// iterations' effort. The LP waits for no estimate beyond the second.
constexpr double kDearLp = 600, kLongestWait = 6000;
// In a small game the search's own annealing is enough, unless it takes longer than this.
constexpr double kLeastPatience = 2e5;
// See Turns. Only the LPs can close most gaps. Annealing comes next, since an LP's own solution is
// a poor strategy; its hope is divided by one more than its fruitless runs.
constexpr double kLpHope = 0.3, kAnnealingHope = 0.15, kRegretHope = 0.06;
// With perfect recall, regret matching is on its way to the answer itself.
constexpr double kPerfectRecallHope = 0.5;
// Pricing's hope at first, and the most memory that it takes: in bytes, and of the limit.
constexpr double kPricingHope = 0.1, kPricingBytes = 6e8, kPricingShare = 0.25;
// With thousands of points, heat in proportion to the stakes keeps the total blur small.
constexpr double kEvenness = 1;
// Regret matching has no more to give once the refinement's gap is this share of the game's.
constexpr double kSettled = 0.02;
// Annealing counts gains down to this share of the gap asked for.
constexpr double kAnnealingTolerance = 0.005;
// After these many, annealing no longer gets the threads that are idle.
constexpr Index kMostFruitlessRuns = 8;
// Regret matching keeps this share of its hope when it can no longer lower the upper bound, since
// its plans also start the LPs and the annealer. That is enough for idle threads to run it.
constexpr double kRegretHopeKept = 0.3;
static_assert(kRegretHopeKept * kRegretHope > kAnnealingHope / (1 + kMostFruitlessRuns));
// In a larger game, one exact response of a forgetful opponent could take all the time there is.
constexpr Index kMostSearchedSequences = 2000;

}  // namespace

Opening::Opening(Ledger& ledger, Index threads, std::uint64_t seed, bool pricing,
                 double memory_limit)
    : ledger_(ledger),
      form_(ledger.form),
      fast_(form_),
      threads_(threads),
      seed_(seed),
      pricing_bytes_(pricing ? std::min(kPricingBytes, kPricingShare * memory_limit) : 0),
      own_plan_(form_.own.realization_plan(form_.own.uniform_behaviour())),
      opponent_plan_(form_.opponent.realization_plan(form_.opponent.uniform_behaviour())),
      real_plan_(opponent_plan_),
      turns_([this] { return ledger_.gap(); }, [this] { return over(); }, kLpHope) {}

void Opening::run() {
    if (regret_) return;
    regret_.emplace(fast_);
    const Index sequences = form_.own.sequences() + form_.opponent.sequences();
    const Index iterations =
        std::clamp(sequences / kSequencesPerIteration, kFewestIterations, kMostIterations);
    // They are for the LP's sake, so there is no hurry for them if that is far off.
    const auto lp_is_far_off = [&] {
        return regret_->iterations() > kFewestIterations && lp_effort() >= longest_wait();
    };
    // Beside a huge payoff they may close a gap that is too fine for an LP, and so for over().
    const auto is_wanted = [&] { return !ledger_.stop.due() && !ledger_.closed(); };
    while (regret_->iterations() < iterations && is_wanted() && !lp_is_far_off())
        match_regrets(std::min(2 * regret_->iterations() + 4, iterations));
    if (over()) return;
    turns_.expect_of_host(lp_effort());
    for (Index place = 0; place < threads_ && form_.own_recall != Recall::kPerfect; ++place)
        add_annealer(Seat::kOwn, place, threads_);
    // The mean of its refinement's plan is a poor strategy for a forgetful opponent.
    if (!form_.refinement_is_exact()) add_annealer(Seat::kOpponent, 0, 1);
    add_regret_matching();
    add_pricing();
    turns_.cut_in(0);
}

bool Opening::help() { return turns_.help(kAnnealingHope / (1 + kMostFruitlessRuns)); }

Reals Opening::plan(Seat seat) const {
    const std::scoped_lock lock(mutex_);
    return seat == Seat::kOwn ? own_plan_ : opponent_plan_;
}

void Opening::add_regret_matching() {
    if (form_.own_recall == Recall::kPerfect)
        return add(as_job(*this, ledger_, kPerfectRecallHope, kSettled), kPerfectRecallHope);
    const Turns::Job job = as_job(*this, ledger_, kRegretHope, kSettled);
    add([this, job] { return limited_by_refinement(job()); }, kRegretHope);
}

// Regret matching proves nothing below the refinement's value. As the upper bound nears that value,
// its earlier gains say ever less about those to come.
Turns::Step Opening::limited_by_refinement(Turns::Step step) const {
    const double share = share_within_reach(ledger_, refinement_floor_, refinement_ceiling_);
    step.most_gain = Turns::gain_between(1, 1 - share / 2);
    step.hope *= std::max(std::sqrt(share), kRegretHopeKept);
    return step;
}

double Opening::play() {
    const Index before = iterations();
    match_regrets(before + before / 4 + 1);
    bound_refinement();
    // The estimate falls as the plans sharpen.
    turns_.expect_of_host(lp_effort());
    return (iterations() - before) * fast_.effort();
}

void Opening::add_annealer(Seat seat, Index place, Index of) {
    // Made at its first turn, which in most small games never comes.
    struct Parts {
        std::optional<FormLandscape> landscape;
        std::optional<Annealer> annealer;
    };
    const auto judge = [this, seat](const Reals& behaviour) {
        return seat == Seat::kOwn ? offer(behaviour) : -prove_by(behaviour);
    };
    const auto hint = [this, seat] {
        const SequenceTree& tree = fast_[seat].tree;
        return tree.average_behaviour(plan(seat), tree.uniform_behaviour());
    };
    const auto job = [=, this, parts = std::make_shared<Parts>()]() -> Turns::Step {
        std::optional<Annealer>& annealer = parts->annealer;
        if (!annealer)
            annealer.emplace(parts->landscape.emplace(fast_, seat, kEvenness), ledger_.stop, judge,
                             kAnnealingTolerance * (ledger_.cutoff() - ledger_.lower()), hint,
                             Annealer::Runs{place, of}, seed_ + place);
        const double effort = annealer->advance();
        // Against general recall, annealing climbs the guarantee of another game: the refinement's.
        if (form_.refinement_is_exact() && annealer->has_finished_a_run()) annealed_ = true;
        return {effort, kAnnealingHope / (1 + annealer->fruitless_runs())};
    };
    add(job, kAnnealingHope);
}

// Short of general recall, mixed strategies earn all that the refinement does.
void Opening::add_pricing() {
    if (form_.own_recall < Recall::kGeneral || !Pricing::fits(form_, pricing_bytes_)) return;
    const auto real_plan = [this] {
        const std::scoped_lock lock(mutex_);
        return real_plan_;
    };
    add(PricingJob(fast_, ledger_, pricing_bytes_, kPricingHope, real_plan), kPricingHope);
}

void Opening::match_regrets(Index iterations) {
    RegretMatching& regret = *regret_;
    do regret.iterate();
    while (regret.iterations() < iterations && !ledger_.stop.due());
    {
        const std::scoped_lock lock(mutex_);
        own_plan_ = regret.average_plan(Seat::kOwn);
        opponent_plan_ = regret.average_plan(Seat::kOpponent);
    }
    for (const Reals& plan : {regret.latest_plan(Seat::kOwn), own_plan_})
        offer(form_.own.average_behaviour(plan, ledger_.behaviour()));
    for (const Reals& plan : {regret.latest_plan(Seat::kOpponent), opponent_plan_}) {
        // Once a huge payoff has deterred the opponent, the rest is below what iterations can see.
        if (form_.is_wide()) {
            const Induction reply = maximise(form_.own, form_.gain_by_own_sequence(plan, 0));
            const Reals pure = pure_plan(form_.own, reply.choice);
            offer(form_.own.average_behaviour(pure, ledger_.behaviour()));
        }
        // Only a strategy that the opponent can really play proves anything.
        if (form_.refinement_is_exact()) {
            ledger_.prove(ceiling_against(form_, plan));
        } else {
            prove_by(form_.opponent.average_behaviour(plan, form_.opponent.uniform_behaviour()));
        }
    }
}

double Opening::offer(Reals behaviour) {
    return ledger_.offer(std::move(behaviour),
                         form_.opponent.sequences() <= kMostSearchedSequences);
}

// The bound must not rest on the annealer's arithmetic, where an overflow leaves no distribution.
double Opening::prove_by(Reals opponent_behaviour) {
    form_.opponent.normalise(opponent_behaviour, form_.opponent.uniform_behaviour());
    Reals plan = form_.opponent.realization_plan(opponent_behaviour);
    const double bound = ceiling_against(form_, plan);
    ledger_.prove(bound);
    const std::scoped_lock lock(mutex_);
    if (bound < real_bound_) {
        real_bound_ = bound;
        real_plan_ = std::move(plan);
    }
    return bound;
}

void Opening::bound_refinement() {
    const Reals gain = form_.gain_by_opponent_sequence(own_plan_, 0);
    refinement_floor_ = minimise(form_.opponent, gain).worth[0];
    refinement_ceiling_ = ceiling_against(form_, opponent_plan_);
}

// The first LP has about a row for each sequence that the opponent plays, and for every other one
// of the player's; with perfect recall, for each that the opponent has.
double Opening::lp_effort() const {
    const double longest = longest_wait();
    double rows = form_.opponent.sequences();
    if (!form_.refinement_is_exact())
        return std::min(longest, kPureResponseEffort * std::pow(rows * form_.own.sequences(), 1.5));
    if (form_.own_recall == Recall::kPerfect) return std::min(longest, kLpEffort * rows * rows);
    rows =
        std::ranges::count(first_responses(form_, own_plan_, opponent_plan_, kLeastPlayed), true) +
        std::ranges::count_if(own_plan_, [](double r) { return r > kLeastPlayed; }) / 2;
    return std::min(longest, kLpEffort * rows * rows);
}

double Opening::longest_wait() const { return kLongestWait / kDearLp * patience(); }

double Opening::patience() const { return std::max(kDearLp * fast_.effort(), kLeastPatience); }

bool Opening::over() const { return ledger_.must_stop() || ledger_.closed(); }

}  // namespace efgbnb
