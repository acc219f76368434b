#include "card_solver/solver.h"

#include "card_solver/landscape.h"
#include "card_solver/self_play.h"
#include "first_order/annealer.h"

namespace efgbnb {
namespace {

// See Turns. The strategy matters more than an upper bound that cannot close the gap.
constexpr double kAnnealingHope = 0.5, kRegretHope = 0.1;
// See as_job.
constexpr double kSettled = 0.002;
// Annealing counts gains down to this share of the gap asked for, or of the gap that there is.
constexpr double kAnnealingTolerance = 0.005, kShareOfGap = 1e-6;
constexpr Index kMostFruitlessRuns = 9, kBriefFruitlessRuns = 3, kBriefIterations = 3000;
// Regret matching leaves this share of the time limit to the end of an annealing run.
constexpr double kReservedShare = 0.1;
// Evaluations between two proofs of the lower bound.
constexpr Index kJudgingInterval = 20;
// The softest responses prove the best upper bounds.
constexpr double kProvingTemperatures[] = {0.08, 0.02, 0.005};

void play_out(Turns::Job& job, const SelfPlay& self_play, const Bounds& bounds, bool brief) {
    while (!bounds.closed() && !(brief && self_play.iterations() >= kBriefIterations))
        if (job().hope == 0) return;
}

class Annealing {
  public:
    Annealing(Proofs& proofs, const CardOptions& options)
        : proofs_(proofs),
          bounds_(proofs.bounds),
          stop_(bounds_.stop),
          options_(options),
          reserve_(stop_.remaining() < kInfinity ? kReservedShare * stop_.remaining() : 0),
          landscape_(proofs.passes, proofs.seating, proofs.sets(),
                     [this](const Reals& behaviour) { after_evaluation(behaviour); }),
          turns_([this] { return bounds_.gap(); },
                 [this] { return bounds_.closed() || stop_.remaining() < 1.2 * reserve_; },
                 kAnnealingHope) {}

    void run() {
        // A strategy that was given is the first to be climbed from.
        const Index first_run = proofs_.behaviour().empty() ? 0 : 1;
        proofs_.offer(proofs_.sets().uniform_behaviour());
        Turns::Job job = [this] { return prove_by_responses(); };
        if (options_.stores_opponent)
            job = as_job(self_play_.emplace(proofs_, reserve_), bounds_, kRegretHope, kSettled);
        bool goes_on = true;
        turns_.add(
            [&] {
                const Turns::Step step = job();
                goes_on = step.hope > 0;
                return step;
            },
            kRegretHope, 0);
        const double tolerance =
            std::max(kAnnealingTolerance * bounds_.allowed_gap(bounds_.lower()),
                     kShareOfGap * bounds_.gap());
        Annealer annealer(
            landscape_, stop_, [this](const Reals& behaviour) { return judge(behaviour); },
            tolerance,
            [&] { return first_run == 0 && self_play_ ? self_play_->projected() : best(); },
            {first_run, 1, true}, options_.seed);
        const Index enough = options_.brief ? kBriefFruitlessRuns : kMostFruitlessRuns;
        while (!bounds_.closed() && annealer.fruitless_runs() < enough) annealer.advance();
        if (self_play_ && goes_on) play_out(job, *self_play_, bounds_, options_.brief);
    }

  private:
    Reals best() {
        return proofs_.behaviour().empty() ? proofs_.sets().uniform_behaviour()
                                           : proofs_.behaviour();
    }

    double judge(const Reals& behaviour) {
        unjudged_ = 0;
        return proofs_.offer(behaviour);
    }

    // What has not been proved by the deadline is lost.
    void after_evaluation(const Reals& behaviour) {
        const double seconds = stop_.elapsed() - evaluation_began_;
        if (++unjudged_ >= kJudgingInterval || stop_.remaining() < 3 * seconds) judge(behaviour);
        turns_.cut_in(landscape_.effort());
        evaluation_began_ = stop_.elapsed();
    }

    Turns::Step prove_by_responses() {
        const Seating& seating = proofs_.seating;
        const Reals behaviour = best();
        Table<double> plan;
        tabulate(seating, behaviour, plan);
        PlayBuckets<double> own(seating.form, seating.seat, seating.buckets, plan, false);
        for (double temperature : kProvingTemperatures) {
            const Choosing how = landscape_.response(temperature);
            proofs_.passes.answer<float>(seating, behaviour, how, nullptr);
            PlayResponse<double> opponent(seating.form, proofs_.passes.walk<double>(),
                                          1 - seating.seat, how);
            proofs_.prove_by(opponent, &own);
        }
        return {2 * landscape_.effort() * std::size(kProvingTemperatures), kRegretHope / 4};
    }

    Proofs& proofs_;
    Bounds& bounds_;
    const Stop& stop_;
    const CardOptions options_;
    const double reserve_;
    CardLandscape landscape_;
    std::optional<CardSelfPlay> self_play_;
    Turns turns_;
    Index unjudged_ = 0;
    double evaluation_began_ = 0;
};

}  // namespace

void solve_cards(Proofs& proofs, const CardOptions& options) {
    const Refinement* buckets = proofs.refinement();
    if (buckets && !(buckets->adds_nothing && options.stores_opponent))
        return Annealing(proofs, options).run();
    CardSelfPlay self_play(proofs, 0);
    Turns::Job job = as_job(self_play, proofs.bounds, 1, -kInfinity);
    play_out(job, self_play, proofs.bounds, options.brief);
}

}  // namespace efgbnb
