#include "tree/search/candidates.h"

#include <algorithm>
#include <cmath>

namespace efgbnb {
namespace {

// Halving an interval this narrow is lost in the LP solver's tolerances.
constexpr double kNarrowest = 1e-9;
constexpr Index kPairedPoints = 4;
// This fraction of a set's weight goes by what it would cost to play alike at all its points. The
// rest is even, since the opponent also punishes a change that costs nothing against its present
// plan.
constexpr double kByLoss = 0.7;

// By information set, how much its misplaced probability counts: 1 on average.
Reals weights_of_sets(const SequenceForm& form, const Region& region) {
    const SequenceTree& tree = form.own;
    Reals weight(tree.infosets(), 1);
    if (region.response.empty()) return weight;
    const Reals utility = maximise(tree, form.payoff_by_own_sequence(region.response, 0)).utility;
    double losses = 0, errors = 0;
    InfosetView view(tree, region.values);
    for (Index infoset = 0; infoset < tree.infosets(); ++infoset) {
        if (!tree.forgetful(infoset) || !view.enter(infoset)) continue;
        double loss = 0;
        for (Index point : view.points)
            for (Index a = view.first_action; a < view.end_action; ++a)
                loss += (view.flow(point, a) - view.reach(point) * view.mean(a)) *
                        utility[tree.sequence(point, a)];
        const double error = view.error();
        weight[infoset] = loss > 0 && error > 0 ? loss / error : 0;
        losses += weight[infoset] * error;
        errors += error;
    }
    const bool known = 0 < losses && losses < kInfinity;
    for (double& w : weight) w = known ? 1 - kByLoss + kByLoss * (w * errors / losses) : 1;
    return weight;
}

}  // namespace

std::vector<Candidate> find_candidates(const Context& context, const Region& region) {
    const Problem& problem = context.problem;
    const SequenceTree& tree = problem.form.own;
    std::vector<Candidate> found;
    const Reals weight = weights_of_sets(problem.form, region);
    InfosetView view(tree, region.values);
    for (Index infoset = 0; infoset < tree.infosets(); ++infoset) {
        if (!tree.forgetful(infoset) || !view.enter(infoset)) continue;
        const auto add = [&](Variable variable, double value, double error) {
            if (error > problem.tolerance && region.box[variable].width() > kNarrowest)
                found.push_back({variable, value, weight[infoset] * error});
        };
        // With two actions, one's probability fixes the other's.
        const Index end = tree.width(infoset) == 2 ? view.first_action + 1 : view.end_action;
        for (Index a = view.first_action; a < end; ++a) {
            double error = 0;
            for (Index point : view.points)
                error += std::abs(view.flow(point, a) - view.reach(point) * view.mean(a));
            add({problem.action_column(a)}, view.mean(a), error / 2);
        }
        // A product's envelope is no wider than a quarter of its factors' widths multiplied.
        double spread = 0;
        for (Index a = view.first_action; a < view.end_action; ++a)
            spread += region.box[{problem.action_column(a)}].width() / 2;
        if (context.options.reach_branching)
            for (Index point : view.points)
                add({tree.parent_of_point[point]}, view.reach(point),
                    std::min(view.error(point),
                             spread / 4 * region.box[{tree.parent_of_point[point]}].width()));
        if (!context.options.ratios) continue;
        for (Index i = 0; i < std::min(count(view.points), kPairedPoints); ++i) {
            for (Index j = 0; j < i; ++j) {
                Index one = view.points[i], two = view.points[j];
                const auto [ratio, swapped] =
                    ratio_of(tree, tree.parent_of_point[one], tree.parent_of_point[two]);
                if (swapped) std::swap(one, two);
                const double value = view.reach(one) / (view.reach(one) + view.reach(two));
                double error = 0;
                for (Index a = view.first_action; a < view.end_action; ++a)
                    error += std::abs((1 - value) * view.flow(one, a) - value * view.flow(two, a));
                add(ratio, value, error / 2);
            }
        }
    }
    std::ranges::stable_sort(found, {}, &Candidate::variable);
    std::vector<Candidate> merged;
    for (const Candidate& candidate : found) {
        if (merged.empty() || merged.back().variable != candidate.variable) {
            merged.push_back(candidate);
            continue;
        }
        Candidate& sum = merged.back();
        sum.error += candidate.error;
        sum.value += (candidate.value - sum.value) * candidate.error / sum.error;
    }
    // The same error does less harm, and splitting gains less, where the interval is narrow.
    for (Candidate& candidate : merged)
        candidate.error *= std::sqrt(region.box[candidate.variable].width());
    return merged;
}

}  // namespace efgbnb
