#include "tree/postprocessing/postprocess.h"

#include <algorithm>
#include <cmath>

#include "common/thresholding.h"
#include "tree/postprocessing/dominance.h"
#include "tree/postprocessing/incremental.h"
#include "tree/postprocessing/off_path.h"

namespace efgbnb {
namespace {

// The work allowed for thresholding set by set, in passes over the form.
constexpr double kSweepsInAll = 50;
// With less time than this, off-path play is skipped, to leave time for the other steps.
constexpr double kSecondsPerEntry = 1e-6;

// Calls use(infoset, probabilities) for each set that thresholding changes, with its new play.
template <class Use>
void for_each_thresholded(const ActionSets& sets, const Reals& behaviour, Use use) {
    Reals cleared;
    for (Index infoset = sets.infosets(); infoset-- > 0;) {
        const double* first = &behaviour[sets.first_action[infoset]];
        cleared.assign(first, first + sets.width(infoset));
        if (!apply_threshold(cleared.data(), count(cleared))) continue;
        double total = 0;
        for (double probability : cleared) total += probability;
        for (double& probability : cleared) probability /= total;
        use(infoset, cleared);
    }
}

}  // namespace

std::optional<PostprocessedTree> postprocess_tree(const SequenceForm& form, const Reals& behaviour,
                                                  double lower_bound, double least, double nodes,
                                                  const Stop& stop) {
    const SequenceTree& own = form.own;
    const auto proved = [&](Reals candidate) -> std::optional<PostprocessedTree> {
        if (candidate == behaviour) return std::nullopt;
        const double bound = best_response(form, own.realization_plan(candidate), stop,
                                           std::nextafter(least, -kInfinity), lower_bound)
                                 .lower_bound;
        if (!(bound >= least)) return std::nullopt;
        return PostprocessedTree{std::move(candidate), bound};
    };

    PayoffDelta delta(form);
    Reals improved = behaviour;
    if (stop.remaining() > kSecondsPerEntry * count(form.payoff_of_entry))
        improve_off_path(delta, improved, lower_bound, nodes, stop);
    drop_dominated(delta, improved, stop);

    Reals cleared = improved;
    for_each_thresholded(own, improved, [&](Index infoset, const Reals& probabilities) {
        std::ranges::copy(probabilities, &cleared[own.first_action[infoset]]);
    });
    if (auto processed = proved(cleared)) return processed;
    if (cleared != improved && !stop.due()) {
        // The guarantee needs some of the small probabilities, so threshold one set at a time. Half
        // of the room above `least` is left for rounding.
        Budget budget(form, kSweepsInAll, stop);
        cleared = improved;
        SafeUpdater updater(delta, cleared, lower_bound, budget);
        for_each_thresholded(own, improved, [&](Index infoset, const Reals& probabilities) {
            if (!budget.is_spent())
                updater.try_to_play(infoset, probabilities, (lower_bound - least) / 2);
        });
        if (auto processed = proved(cleared)) return processed;
    }
    if (improved == behaviour || stop.due()) return std::nullopt;
    // Rounding has spoilt the proof, as it can beside huge payoffs.
    improved = behaviour;
    drop_dominated(delta, improved, stop);
    return proved(std::move(improved));
}

}  // namespace efgbnb
