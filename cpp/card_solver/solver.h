// Solves a card game without its tree.
#pragma once

#include "card_solver/landscape.h"
#include "card_solver/self_play.h"
#include "first_order/annealer.h"

namespace efgbnb {

struct CardOptions {
    std::uint64_t seed = 0;
    // Without room for the opponent's tables, upper bounds come from its soft responses.
    bool stores_opponent = true;
    // The search of the tree follows, so only what is quickly had is worth having.
    bool brief = false;
};

// With perfect recall, regret matching closes the gap. Otherwise annealing raises the lower bound,
// and takes turns with regret matching, which brings the upper one down to the refinement's value.
// Everything throws OutOfTime once the stop is due.
class CardSolver {
  public:
    CardSolver(Proofs& proofs, const CardOptions& options);

    // Returns when the gap is closed or no method has more to give. Calls `pause` between passes,
    // when the state may be read.
    void run(std::function<void()> pause);

    // Each is null if its method is not used.
    Regrets* regrets() { return regrets_ ? &*regrets_ : nullptr; }
    Annealer* annealer() { return annealer_ ? &*annealer_ : nullptr; }

    Proofs& proofs;

  private:
    void anneal();
    Reals best();
    double judge(const Reals& behaviour);
    void after_evaluation(const Reals& behaviour);

    Bounds& bounds_;
    const Stop& stop_;
    const CardOptions options_;
    double reserve_ = 0;
    std::function<void()> pause_;
    std::optional<Regrets> regrets_;
    std::optional<CardSelfPlay> self_play_;
    std::optional<CardLandscape> landscape_;
    std::optional<Annealer> annealer_;
    Turns::Job job_;
    bool job_goes_on_ = true;
    Turns turns_;
    std::int64_t evaluations_ = 0, unjudged_ = 0;
    double evaluation_began_ = 0;
};

}  // namespace efgbnb
