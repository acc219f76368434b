#include "search/subgame_job.h"

#include <algorithm>

#include "subgames/decomposition.h"

namespace efgbnb {
namespace {

// Its hope is the share of the gap that it still expects to take. It seldom takes all, so in a game
// that the search might close, that hope shrinks with the opponent's sequences.
constexpr double kFirstFraction = 0.3, kLeastFraction = 0.01, kLargeGame = 10'000;

}  // namespace

void add_subgame_job(const Context& context, const LpSolver& solver) {
    struct Parts {
        std::unique_ptr<LpSolver> solver;
        std::unique_ptr<Decomposition> decomposition;
    };
    const auto parts = std::make_shared<Parts>();
    parts->solver = solver.sibling();
    const double size = std::min(1.0, context.problem.form.opponent.sequences() / kLargeGame);
    const auto job = [parts, size, &context]() -> Scheduler::Slice {
        Incumbent& incumbent = context.incumbent;
        std::unique_ptr<Decomposition>& decomposition = parts->decomposition;
        if (!decomposition)
            decomposition = Decomposition::of(incumbent, context.portfolio.plan(Seat::kOpponent),
                                              *parts->solver, context.options.memory_limit);
        if (!decomposition) return {0, 0};
        const double effort = decomposition->step();
        const double fraction = (incumbent.upper() - decomposition->estimate()) / incumbent.gap();
        return {effort,
                size * (fraction > kLeastFraction ? std::min(fraction, 1.0) : kLeastFraction)};
    };
    context.portfolio.add(job, size * kFirstFraction);
}

}  // namespace efgbnb
