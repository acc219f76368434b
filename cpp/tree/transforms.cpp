#include "tree/transforms.h"

#include <algorithm>
#include <unordered_set>

#include "tree/form/sequence_tree.h"
#include "tree/game/text_index.h"

namespace efgbnb {
namespace {

// The tree with copies of the sets `origins` as its sets. The caller updates `infoset_of_node`.
Tree with_infosets(const Tree& tree, const Indices& origins) {
    Tree result = tree;
    const auto select = [&]<class T>(std::vector<T> Tree::* array, const Indices& places) {
        (result.*array).clear();
        for (Index place : places) (result.*array).push_back((tree.*array)[place]);
    };
    Indices actions;
    result.first_action = {0};
    for (Index set : origins) {
        for (Index action = tree.first_action[set]; action < tree.first_action[set + 1]; ++action)
            actions.push_back(action);
        result.first_action.push_back(count(actions));
    }
    select(&Tree::player_of_infoset, origins);
    select(&Tree::number_of_infoset, origins);
    select(&Tree::label_of_infoset, origins);
    select(&Tree::label_of_action, actions);
    select(&Tree::probability_of_action, actions);
    select(&Tree::text_of_probability, actions);
    return result;
}

Indices infosets_of(const Tree& tree, Index player) {
    Indices sets;
    for (Index set = 0; set < tree.infosets(); ++set)
        if (tree.player_of_infoset[set] == player) sets.push_back(set);
    return sets;
}

}  // namespace

std::optional<Tree> refined(const Tree& tree, Index player) {
    if (player < 1) throw InputError("no such player");
    const Indexing indexing = index_sequences(tree, player);
    const Index points = indexing.sequences.points();
    if (points == count(indexing.sequences.tree_infoset)) return std::nullopt;

    // The new sets are the player's decision points and the others' old sets, in the order met.
    Indices origins, infoset_of_node = tree.infoset_of_node,
                     new_set(tree.infosets() + points, kNone);
    for (Index node = 0; node < tree.nodes(); ++node) {
        const Index old = tree.infoset_of_node[node], point = indexing.point_of_node[node];
        if (old == kNone) continue;
        Index& set = new_set[point == kNone ? old : tree.infosets() + point];
        if (set == kNone) {
            set = count(origins);
            origins.push_back(old);
        }
        infoset_of_node[node] = set;
    }
    Tree result = with_infosets(tree, origins);
    result.infoset_of_node = std::move(infoset_of_node);

    std::unordered_set<std::int64_t> taken;
    for (Index set : infosets_of(tree, player)) taken.insert(tree.number_of_infoset[set]);
    std::vector<bool> is_met(tree.infosets());
    std::int64_t free = 1;
    for (Index set = 0; set < result.infosets(); ++set) {
        while (taken.contains(free)) ++free;
        if (is_met[origins[set]]) result.number_of_infoset[set] = free++;
        is_met[origins[set]] = true;
    }
    return result;
}

Tree merged(const Tree& tree, Index player, const Indices& leader_of_set,
            const std::vector<std::pair<Index, std::string>>& labels) {
    const Indices owned = infosets_of(tree, player);
    if (leader_of_set.size() != owned.size()) throw InputError("each set needs a leader");
    Indices leader(tree.infosets(), kNone);
    for (Index place = 0; place < count(owned); ++place) {
        const Index other = leader_of_set[place];
        if (leader_of_set.at(other) != other ||
            tree.width(owned[other]) != tree.width(owned[place]))
            throw InputError("a set cannot be merged into its leader");
        if (other != place) leader[owned[place]] = owned[other];
    }

    Indices kept, new_set(tree.infosets());
    for (Index set = 0; set < tree.infosets(); ++set) {
        new_set[set] = count(kept);
        if (leader[set] == kNone) kept.push_back(set);
    }
    for (Index set : owned)
        if (leader[set] != kNone) new_set[set] = new_set[leader[set]];
    Tree result = with_infosets(tree, kept);
    for (Index& set : result.infoset_of_node)
        if (set != kNone) set = new_set[set];

    TextIndex texts(result);
    for (const auto& [place, label] : labels)
        result.label_of_infoset[new_set[owned.at(place)]] = texts.add(label);
    Indices by_number = infosets_of(result, player);
    std::ranges::sort(by_number, {}, [&](Index set) { return result.number_of_infoset[set]; });
    for (Index rank = 0; rank < count(by_number); ++rank)
        result.number_of_infoset[by_number[rank]] = rank + 1;
    result.validate();
    return result;
}

}  // namespace efgbnb
