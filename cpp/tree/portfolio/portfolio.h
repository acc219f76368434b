// The first-order portfolio: CFR, annealing and the Lagrangian bound. They begin a search, and then
// share the time with its LPs.
#pragma once

#include <optional>

#include "optim/self_play.h"
#include "tree/first_order/predictive_cfr.h"
#include "tree/form/incumbent.h"

namespace efgbnb {

// A few iterations of CFR prove first bounds, and often close the gap. From then on a Scheduler
// divides the effort among the methods and the LPs, by what each gains. Where the first LP looks
// costly, the others go first.
class Portfolio : private SelfPlay {
  public:
    // `lagrangian` switches that method on. It keeps within a fraction of `memory_limit`, in bytes.
    Portfolio(Incumbent& incumbent, Index threads, std::uint64_t seed, bool lagrangian = true,
              double memory_limit = kInfinity);

    // Works until the first LP is due. Does nothing the second time.
    void run();
    // For an LP to call as it goes, with its effort since the last call. Returns when it may go on.
    void yield(double lp_effort) { scheduler_.yield(lp_effort); }
    // For an idle thread. False if there is nothing worth doing.
    bool run_idle_slice();
    // Adds another method, from any thread. Like the portfolio's own, it first waits for the LPs to
    // have their chance. See Scheduler for the expected gain.
    void add(Scheduler::Job job, double expected_gain) {
        scheduler_.add(std::move(job), expected_gain, delay());
    }

    const FastForm& fast_form() const { return fast_; }

    // The refinement's equilibrium as far as it is known, by sequence.
    Reals plan(Seat seat) const;
    // The effort that each method has had: the annealers, CFR, and then any others.
    Reals efforts() const { return scheduler_.efforts(); }
    // Whether annealing has finished a run against an exact response.
    bool annealed() const { return annealed_; }

  private:
    double iterate_and_prove() override;
    Index iterations() const override { return cfr_->iterations(); }
    double refinement_gap() const override { return refinement_upper_ - refinement_lower_; }

    void match_regrets(Index iterations);
    void bound_refinement();
    void add_regret_matching();
    Scheduler::Slice limited_by_refinement(Scheduler::Slice step) const;
    void add_annealer(Seat seat, Index index, Index annealers);
    void add_lagrangian_bound();
    double offer(Reals behaviour);
    double prove_upper_against(Reals opponent_behaviour);
    double lp_effort() const;
    double delay() const;
    double longest_wait() const;
    bool over() const;

    Incumbent& incumbent_;
    const SequenceForm& form_;
    const FastForm fast_;
    const Index threads_;
    const std::uint64_t seed_;
    const double lagrangian_bytes_;
    std::optional<PredictiveCfr> cfr_;
    // Estimates of the refinement's value from both sides, after CFR's latest time slice.
    double refinement_lower_ = -kInfinity, refinement_upper_ = kInfinity;
    mutable std::mutex mutex_;  // guards the plans against all but the thread that writes them
    Reals own_plan_, opponent_plan_;
    // Of a forgetful opponent's real plans, the one that has proved most, and its bound.
    Reals real_plan_;
    double real_bound_ = kInfinity;
    Scheduler scheduler_;
    std::atomic<bool> annealed_ = false;
};

// Sequences played less often than this wait for the LP to generate them.
inline constexpr double kLeastPlayed = 0.003;

}  // namespace efgbnb
