#include "tree/game/paths.h"

#include <map>

namespace efgbnb {

Indices moves(const Tree& tree) {
    Indices result(tree.nodes());
    walk(
        tree, kNone, [&](Index node, Index move) { result[node] = move; },
        [&](Index node, Index, Index action) {
            return tree.first_action[tree.infoset_of_node[node]] + action;
        });
    return result;
}

Indices reached_infosets(const Tree& tree, Index player, RealSpan played) {
    Indices own_sets, first_played(tree.infosets());
    Index actions = 0;
    for (Index set = 0; set < tree.infosets(); ++set) {
        if (tree.player_of_infoset[set] != player) continue;
        own_sets.push_back(set);
        first_played[set] = actions;
        actions += tree.width(set);
    }
    if (actions != count(played)) throw InputError("each action of the player needs an entry");

    const auto may_take = [&](Index set, Index action) {
        const Index mover = tree.player_of_infoset[set];
        if (mover == kChance)
            return tree.probability_of_action[tree.first_action[set] + action] > 0;
        return mover != player || played[first_played[set] + action] > 0;
    };
    std::vector<bool> is_met(tree.infosets());
    walk(
        tree, true,
        [&](Index node, bool is_reached) {
            const Index set = tree.infoset_of_node[node];
            if (is_reached && set != kNone) is_met[set] = true;
        },
        [&](Index node, bool is_reached, Index action) {
            return is_reached && may_take(tree.infoset_of_node[node], action);
        });
    Indices reached;
    for (Index place = 0; place < count(own_sets); ++place)
        if (is_met[own_sets[place]]) reached.push_back(place);
    return reached;
}

PathTotals path_totals(const Tree& tree) {
    const Index zero = count(tree.label_of_outcome);
    PathTotals result;
    std::map<std::pair<Index, Index>, Index> known;
    const auto add = [&](Index total, Index outcome) {
        if (outcome == kNone) return total;
        if (total == zero) return outcome;
        const auto [sum, is_new] = known.try_emplace({total, outcome}, zero + 1 + count(known));
        if (is_new) {
            result.earlier.push_back(total);
            result.outcome.push_back(outcome);
        }
        return sum->second;
    };
    walk(
        tree, zero,
        [&](Index node, Index& total) {
            total = add(total, tree.outcome_of_node[node]);
            result.total_of_node.push_back(total);
        },
        [](Index, Index total, Index) { return total; });
    return result;
}

}  // namespace efgbnb
