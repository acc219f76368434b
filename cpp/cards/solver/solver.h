// Solves a card game without its tree.
#pragma once

#include "cards/solver/card_objective.h"
#include "cards/solver/discounted_cfr.h"
#include "optim/annealer.h"

namespace efgbnb {

struct CardOptions {
    std::uint64_t seed = 0;
    // Without room for the opponent's tables, upper bounds come from its soft responses.
    bool stores_opponent = true;
    // Stop early: the tree will be written out and searched afterwards.
    bool brief = false;
    // For a game without buckets: whether its tables begin in half precision, and whether there is
    // room to leave that once it holds the gap up.
    bool begins_in_half = false, may_widen = true;
};

// With perfect recall, discounted CFR closes the gap. Otherwise annealing raises the lower bound,
// and shares the time with CFR on the refinement, which brings the upper bound down to the
// refinement's value. Everything throws OutOfTime once the stop is due.
class CardSolver {
  public:
    CardSolver(Certifier& certifier, const CardOptions& options);

    // Returns when the gap is closed or no method has more to give. Calls `pause` between passes,
    // when the state may be read.
    void run(std::function<void()> pause);

    // Each is null if its method is not used.
    RegretTables* regrets() { return regrets_ ? &*regrets_ : nullptr; }
    Annealer* annealer() { return annealer_ ? &*annealer_ : nullptr; }

    Certifier& certifier;

  private:
    void set_up_annealing();
    // Each of these two makes `job_`, which lowers the upper bound.
    void set_up_soft_responses();
    void set_up_cfr(bool anneals);
    void start_cfr_job(bool anneals);
    void widen_if_due();
    void anneal();
    Reals best();
    double certify(const Reals& behaviour);
    void after_evaluation(const Reals& behaviour);

    Bounds& bounds_;
    const Stop& stop_;
    const CardOptions options_;
    double reserve_ = 0;
    std::function<void()> pause_;
    std::optional<RegretTables> regrets_;
    std::optional<DiscountedCfr> cfr_;
    std::optional<CardObjective> objective_;
    std::optional<Annealer> annealer_;
    Scheduler::Job job_;
    bool job_goes_on_ = true;
    Scheduler scheduler_;
    std::int64_t evaluations_ = 0, uncertified_ = 0;
    double evaluation_began_ = 0;
};

}  // namespace efgbnb
