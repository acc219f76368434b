#include "search/subgame_job.h"

#include <algorithm>

#include "subgames/decomposition.h"

namespace efgbnb {
namespace {

// Its hope is the share of the gap that it still expects to take. It seldom takes all, so in a game
// that the search might close, that hope shrinks with the opponent's sequences.
constexpr double kFirstShare = 0.3, kLeastShare = 0.01, kLargeGame = 10'000;

}  // namespace

void add_subgame_job(const Context& context, const LpSolver& solver) {
    struct Parts {
        std::unique_ptr<LpSolver> solver;
        std::unique_ptr<Decomposition> decomposition;
    };
    const auto parts = std::make_shared<Parts>();
    parts->solver = solver.sibling();
    const double size = std::min(1.0, context.problem.form.opponent.sequences() / kLargeGame);
    const auto job = [parts, size, &context]() -> Turns::Step {
        Ledger& ledger = context.ledger;
        std::unique_ptr<Decomposition>& decomposition = parts->decomposition;
        if (!decomposition)
            decomposition = Decomposition::of(ledger, context.opening.plan(Seat::kOpponent),
                                              *parts->solver, context.options.memory_limit);
        if (!decomposition) return {0, 0};
        const double effort = decomposition->step();
        const double share = (ledger.upper() - decomposition->estimate()) / ledger.gap();
        return {effort, size * (share > kLeastShare ? std::min(share, 1.0) : kLeastShare)};
    };
    context.opening.add(job, size * kFirstShare);
}

}  // namespace efgbnb
