#include "tree/game/tree.h"

#include <algorithm>
#include <cmath>

namespace efgbnb {
namespace {

void require(bool holds, std::string_view message) {
    if (!holds) throw InputError(std::string("invalid game arrays: ").append(message));
}

void require_indices(const Indices& indices, std::size_t size, Index low, std::int64_t end,
                     const std::string& name) {
    require(indices.size() == size, name + " must have " + std::to_string(size) + " entries");
    require(std::ranges::all_of(indices, [&](Index i) { return low <= i && i < end; }),
            name + " has an entry out of range");
}

void validate_shape(const Tree& tree) {
    std::vector<bool> used(tree.infosets());
    std::int64_t awaited = 1;
    for (Index infoset : tree.infoset_of_node) {
        require(awaited-- > 0, "there are nodes after the end of the tree");
        if (infoset == kNone) continue;
        awaited += tree.width(infoset);
        used[infoset] = true;
    }
    require(awaited == 0, "the tree is missing nodes");
    require(std::ranges::find(used, false) == used.end(), "an information set has no node");
}

void validate_infosets(const Tree& tree) {
    std::vector<std::pair<Index, std::int64_t>> names;
    for (Index infoset = 0; infoset < tree.infosets(); ++infoset) {
        if (tree.player_of_infoset[infoset] != kChance) {
            names.emplace_back(tree.player_of_infoset[infoset], tree.number_of_infoset[infoset]);
            continue;
        }
        double sum = 0;
        for (Index a = tree.first_action[infoset]; a < tree.first_action[infoset + 1]; ++a) {
            require(tree.probability_of_action[a] >= 0, "a chance probability is negative or NaN");
            sum += tree.probability_of_action[a];
        }
        require(0.5 < sum && sum < 1.5, "chance probabilities do not sum to 1");
    }
    std::ranges::sort(names);
    require(std::ranges::adjacent_find(names) == names.end(),
            "two information sets of one player have the same number");
}

}  // namespace

void Tree::validate() const {
    require(players() > 0, "there is no player");
    require(!texts.empty() && texts[0].empty(), "text 0 must be empty");
    const std::size_t actions = probability_of_action.size(), outcomes = label_of_outcome.size();
    require_indices(infoset_of_node, nodes(), kNone, infosets(), "infoset_of_node");
    require_indices(outcome_of_node, nodes(), kNone, Index(outcomes), "outcome_of_node");
    require_indices(label_of_node, nodes(), 0, count(texts), "label_of_node");
    require_indices(line_of_node, nodes(), 0, std::numeric_limits<Index>::max(), "line_of_node");
    require_indices(player_of_infoset, infosets(), kChance, players() + 1, "player_of_infoset");
    require(count(number_of_infoset) == infosets(), "every information set needs a number");
    require(std::ranges::all_of(number_of_infoset, [](std::int64_t n) { return n >= 0; }),
            "an information set has a negative number");
    require_indices(label_of_infoset, infosets(), 0, count(texts), "label_of_infoset");
    require_indices(first_action, player_of_infoset.size() + 1, 0, std::int64_t(actions) + 1,
                    "first_action");
    require(
        first_action[0] == 0 && first_action.back() == Index(actions) &&
            std::ranges::adjacent_find(first_action, std::greater_equal<>()) == first_action.end(),
        "first_action must rise from 0 to the number of actions");
    require_indices(label_of_action, actions, 0, count(texts), "label_of_action");
    require_indices(text_of_probability, actions, 0, count(texts), "text_of_probability");
    require_indices(label_of_outcome, outcomes, 0, count(texts), "label_of_outcome");
    require(payoffs.size() == outcomes * players(), "every outcome needs a payoff per player");
    require_indices(text_of_payoff, payoffs.size(), 0, count(texts), "text_of_payoff");
    require(std::ranges::all_of(payoffs, [](double u) { return std::isfinite(u); }),
            "a payoff is not finite");
    validate_shape(*this);
    validate_infosets(*this);
}

Reals Tree::normalised_probabilities() const {
    Reals result = probability_of_action;
    for (Index infoset = 0; infoset < infosets(); ++infoset) {
        if (player_of_infoset[infoset] != kChance) continue;
        const std::span own(result.data() + first_action[infoset], width(infoset));
        double sum = 0;
        for (double p : own) sum += p;
        for (double& p : own) p /= sum;
    }
    return result;
}

Indices parents(const Tree& tree) {
    Indices result(tree.nodes());
    walk(
        tree, kNone, [&](Index node, Index parent) { result[node] = parent; },
        [](Index node, Index, Index) { return node; });
    return result;
}

Index depth(const Tree& tree) {
    Index deepest = 0;
    walk(
        tree, Index{0}, [&](Index, Index level) { deepest = std::max(deepest, level); },
        [](Index, Index level, Index) { return level + 1; });
    return deepest;
}

}  // namespace efgbnb
