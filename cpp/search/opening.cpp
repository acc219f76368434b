#include "search/opening.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "first_order/annealer.h"
#include "first_order/turns.h"

namespace efgbnb {
namespace {

// An LP's cost grows faster with the game than an iteration's, so larger games get more of them.
constexpr Index kFewestIterations = 28, kMostIterations = 250, kSequencesPerIteration = 100;
// A first LP takes about this many microseconds for the square of its rows.
constexpr double kLpEffort = 0.03;
// Against general recall its rows are dense and come one by one, each from a search. It then takes
// about this many for the sizes of the two trees multiplied, to the power 1.5.
constexpr double kPureResponseEffort = 0.008;
// It is worth putting off if it costs this many iterations.
constexpr double kDearLp = 600;
// Shares of its effort. Annealing gets more, since an LP's own solution is a poor strategy. With
// perfect recall, regret matching is on its way to the answer itself.
constexpr double kRegretShare = 0.3, kAnnealingShare = 0.7, kPerfectRecallShare = 4;
// Regret matching has no more to give once the refinement's gap is this share of the game's.
constexpr double kSettled = 0.02;
// Annealing counts gains down to this share of the gap asked for.
constexpr double kAnnealingTolerance = 0.005;
constexpr Index kMostFruitlessRuns = 8;
// In a larger game, one exact response of a forgetful opponent could take all the time there is.
constexpr Index kMostSearchedSequences = 2000;

// Tells whether a gap still falls by a tenth each time that the iterations treble. It does not in
// very deep games, nor once it is down to single precision.
class Headway {
  public:
    bool made(Index iterations, double gap) {
        if (gap < 0.9 * gap_) gap_ = gap, iterations_ = iterations;
        return iterations < 3.0 * iterations_;
    }

  private:
    double gap_ = kInfinity;
    Index iterations_ = 0;
};

}  // namespace

Opening::Opening(Ledger& ledger, Index threads, std::uint64_t seed)
    : ledger_(ledger),
      form_(ledger.form),
      fast_(form_),
      threads_(threads),
      seed_(seed),
      own_plan_(form_.own.realization_plan(form_.own.uniform_behaviour())),
      opponent_plan_(form_.opponent.realization_plan(form_.opponent.uniform_behaviour())) {}

void Opening::run(bool as_if_large) {
    if (std::exchange(ran_, true)) return;
    RegretMatching regret(fast_);
    const Index sequences = form_.own.sequences() + form_.opponent.sequences();
    const Index iterations =
        std::clamp(sequences / kSequencesPerIteration, kFewestIterations, kMostIterations);
    while (regret.iterations() < iterations && !over())
        match_regrets(regret, std::min(2 * regret.iterations() + 4, iterations));
    const double dear = kDearLp * fast_.effort();
    if (!over() && (as_if_large || lp_effort() > dear)) go_on(regret, dear);
}

// The estimate of the LP's effort falls as the plans sharpen, but the budget stays above the least.
void Opening::go_on(RegretMatching& regret, double least_budget) {
    const bool forgets = form_.own_recall != Recall::kPerfect;
    std::atomic<double> budget = std::max(least_budget, lp_effort()), annealing_effort = 0;
    Headway headway;
    std::vector<Job> jobs{[&] {
        match_regrets(regret, regret.iterations() + regret.iterations() / 4 + 1);
        budget = std::max(least_budget, lp_effort());
        const double effort = regret.iterations() * fast_.effort(), left = refinement_gap();
        const bool spent = effort > budget * (forgets ? kRegretShare : kPerfectRecallShare);
        const bool settled = left < kSettled * (ledger_.upper() - ledger_.lower());
        const bool stalled = !headway.made(regret.iterations(), left);
        return over() || spent || settled || stalled ? kInfinity : effort;
    }};

    const auto add_annealer = [&](Seat seat, Annealer::Judge judge, std::vector<Reals> starts) {
        const double tolerance = kAnnealingTolerance * (ledger_.cutoff() - ledger_.lower());
        const auto annealer = std::make_shared<Annealer>(
            fast_, seat, ledger_.stop, judge, tolerance, std::move(starts), seed_ + jobs.size());
        jobs.push_back([&, annealer] {
            const double before = annealer->effort();
            if (!over()) annealer->advance();
            const double total = annealing_effort += annealer->effort() - before;
            const bool spent = total > kAnnealingShare * budget ||
                               annealer->fruitless_runs() >= kMostFruitlessRuns;
            return over() || (spent && annealer->between_runs()) ? kInfinity : annealer->effort();
        });
    };
    const auto starts_of = [&](Seat seat) {
        const SequenceTree& tree = fast_[seat].tree;
        const Reals even = tree.uniform_behaviour();
        return std::vector{even, tree.average_behaviour(plan(seat), even)};
    };
    // The mean of its refinement's plan is a poor strategy for a forgetful opponent.
    if (!form_.refinement_is_exact())
        add_annealer(
            Seat::kOpponent, [&](const Reals& behaviour) { return -prove_by(behaviour); },
            starts_of(Seat::kOpponent));
    if (forgets) {
        std::vector<Reals> all = starts_of(Seat::kOwn);
        std::vector<std::vector<Reals>> starts(threads_);
        for (Index i = 0; i < count(all); ++i) starts[i % threads_].push_back(std::move(all[i]));
        for (std::vector<Reals>& own : starts)
            add_annealer(Seat::kOwn, [&](const Reals& behaviour) { return offer(behaviour); }, own);
    }
    // Against general recall, annealing climbs the guarantee of another game: the refinement's.
    annealed_ = forgets && form_.refinement_is_exact();
    take_turns(jobs, threads_);
}

void Opening::match_regrets(RegretMatching& regret, Index iterations) {
    do regret.iterate();
    while (regret.iterations() < iterations && !ledger_.stop.due());
    own_plan_ = regret.average_plan(Seat::kOwn);
    opponent_plan_ = regret.average_plan(Seat::kOpponent);
    for (const Reals& plan : {regret.latest_plan(Seat::kOwn), own_plan_})
        offer(form_.own.average_behaviour(plan, ledger_.behaviour()));
    for (const Reals& plan : {regret.latest_plan(Seat::kOpponent), opponent_plan_}) {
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
    const double bound =
        ceiling_against(form_, form_.opponent.realization_plan(opponent_behaviour));
    ledger_.prove(bound);
    return bound;
}

double Opening::refinement_gap() const {
    const Reals gain = form_.gain_by_opponent_sequence(own_plan_, 0);
    return ceiling_against(form_, opponent_plan_) - minimise(form_.opponent, gain).worth[0];
}

// The first LP has about a row for each sequence that the opponent plays; with perfect recall, for
// each that it has.
double Opening::lp_effort() const {
    double rows = form_.opponent.sequences();
    if (!form_.refinement_is_exact())
        return kPureResponseEffort * std::pow(rows * form_.own.sequences(), 1.5);
    if (form_.own_recall != Recall::kPerfect) {
        const std::vector<bool> held =
            first_responses(form_, own_plan_, opponent_plan_, kLeastPlayed);
        rows = std::ranges::count(held, true);
    }
    return kLpEffort * rows * rows;
}

bool Opening::over() const { return ledger_.must_stop() || ledger_.closed(); }

}  // namespace efgbnb
