#include "search/opening.h"

#include <algorithm>

#include "heuristics/regret.h"

namespace efgbnb {
namespace {

// An LP's cost grows faster with the game than an iteration's, so larger games get more of them.
constexpr Index kFewestIterations = 28, kMostIterations = 1000, kSequencesPerIteration = 100;
// Sequences played less often than this wait to be generated.
constexpr double kLeastProbability = 0.003;

void record_bounds(Ledger& ledger, const RegretMatching& regret) {
    const SequenceForm& form = ledger.form;
    for (const Reals& plan : {regret.own.plan, regret.own.average_plan()})
        ledger.offer(form.own.average_behaviour(plan, ledger.behaviour()));
    for (Reals plan : {regret.opponent.plan, regret.opponent.average_plan()}) {
        // Only a strategy that the opponent can really play proves anything.
        if (!form.refinement_is_exact())
            plan = form.opponent.realization_plan(
                form.opponent.average_behaviour(plan, form.opponent.uniform_behaviour()));
        ledger.prove(ceiling_against(form, plan));
    }
}

}  // namespace

void open_by_regret(const Context& context, Relaxation& relaxation) {
    Ledger& ledger = context.ledger;
    const SequenceForm& form = ledger.form;
    RegretMatching regret(form);
    const Index sequences = form.own.sequences() + form.opponent.sequences();
    const Index iterations =
        context.options.first_order
            ? std::clamp(sequences / kSequencesPerIteration, kFewestIterations, kMostIterations)
            : 0;
    for (Index done = 1, check = 4; done <= iterations && !ledger.closed(); ++done) {
        const bool last = done == iterations || ledger.stop.due();
        regret.iterate();
        if (done == check || last) record_bounds(ledger, regret), check = 2 * check + 4;
        if (last) break;
    }
    relaxation.include(regret.own.average_plan(), regret.opponent.average_plan(),
                       kLeastProbability);
}

}  // namespace efgbnb
