#include "tree/reports.h"

#include <algorithm>
#include <cmath>

#include "optim/lbfgs.h"
#include "tree/first_order/tree_objective.h"

namespace efgbnb {
namespace {

// A third of this temperature, or three times it, ranks the sets about as well.
constexpr double kTreeTemperature = 3e-3, kStakeExponent = 1;
constexpr Index kTreeEvaluations = 300;

// The moves that lead to a node. A logarithm keeps the beliefs of a deep set from underflowing.
struct History {
    std::pair<Index, Index> trembles;  // the player's and the opponent's
    double log_weight = 0, reach = 1, paid = 0;

    bool is_possible() const { return log_weight > -kInfinity; }
};

}  // namespace

TreeReport report_on_tree(const Tree& tree, Index player, RealSpan behaviour, RealSpan theirs) {
    const Indexing mine = index_sequences(tree, player), other = index_sequences(tree, 3 - player);
    const SequenceTree& own = mine.sequences;
    if (count(behaviour) != own.actions() || count(theirs) != other.sequences.sequences())
        throw InputError("the strategies do not fit the game");
    const Reals chances = tree.normalised_probabilities();
    const auto set_of = [&](Index node) {
        const Index point = mine.point_of_node[node];
        return point == kNone ? kNone : own.infoset_of_point[point];
    };
    const auto probability = [&](Index node, Index action) {
        if (const Index set = set_of(node); set != kNone)
            return behaviour[own.first_action[set] + action];
        if (const Index point = other.point_of_node[node]; point != kNone)
            return theirs[other.sequences.first_sequence[point] + action];
        return chances[tree.first_action[tree.infoset_of_node[node]] + action];
    };

    // What each node pays from there on, and where its subtree ends.
    Reals utility(tree.nodes());
    Indices end(tree.nodes());
    for (Index node = tree.nodes(); node-- > 0;) {
        const Index infoset = tree.infoset_of_node[node];
        utility[node] = tree.payoff(node, player);
        end[node] = node + 1;
        for (Index a = 0; infoset != kNone && a < tree.width(infoset); ++a) {
            utility[node] += probability(node, a) * utility[end[node]];
            end[node] = end[end[node]];
        }
    }

    const Index sets = own.infosets();
    constexpr Index kMost = std::numeric_limits<Index>::max();
    TreeReport report{Reals(sets), Reals(sets), Indices(sets, kMost), Reals(own.actions())};
    std::vector<History> likeliest(sets, History{{kMost, kMost}});
    Reals belief(sets);    // in units of the likeliest history's weight
    Indices inside(sets);  // where the subtree of the latest first visit ends
    const auto visit = [&](Index node, History& history) {
        history.paid += tree.payoff(node, player);
        const Index set = set_of(node);
        if (set == kNone) return;
        report.visits[set] += history.reach;
        if (node >= inside[set]) {
            report.reach[set] += history.reach;
            inside[set] = end[node];
        }
        report.own_trembles[set] = std::min(report.own_trembles[set], history.trembles.first);
        History& best = likeliest[set];
        if (!history.is_possible() || history.trembles > best.trembles) return;
        double kept = 1;
        if (history.trembles < best.trembles || history.log_weight > best.log_weight) {
            kept = history.trembles < best.trembles
                       ? 0
                       : std::exp(best.log_weight - history.log_weight);
            best = history;
        }
        const double weight = std::exp(history.log_weight - best.log_weight);
        belief[set] = kept * belief[set] + weight;
        for (Index a = own.first_action[set], child = node + 1; a < own.first_action[set + 1];
             ++a, child = end[child])
            report.action_value[a] =
                kept * report.action_value[a] + weight * (history.paid + utility[child]);
    };
    walk(tree, History{}, visit, [&](Index node, History history, Index action) {
        const double chosen = probability(node, action);
        history.reach *= chosen;
        if (chosen > 0 || tree.player_of_infoset[tree.infoset_of_node[node]] == kChance)
            history.log_weight += std::log(chosen);
        else
            ++(set_of(node) == kNone ? history.trembles.second : history.trembles.first);
        return history;
    });
    for (Index a = 0; a < own.actions(); ++a) {
        const double total = belief[own.infoset_of_action[a]];
        report.action_value[a] = total > 0 ? report.action_value[a] / total : std::nan("");
    }
    return report;
}

Reals split_advantages(const SequenceForm& abstract, const SequenceForm& original,
                       const Indices& merged, const Reals& behaviour, const Stop& stop) {
    const FastForm coarse(abstract), fine(original);
    TreeObjective together(coarse, Seat::kOwn, kStakeExponent),
        apart(fine, Seat::kOwn, kStakeExponent);
    const Reals settled =
        LbfgsAscent(together, stop).climb(behaviour, kTreeTemperature, kTreeEvaluations);
    Reals lifted, advantage;
    for (Index action : merged) lifted.push_back(settled[action]);
    apart.evaluate(lifted, kTreeTemperature, advantage);
    for (double& amount : advantage) amount *= original.unit;
    return advantage;
}

}  // namespace efgbnb
