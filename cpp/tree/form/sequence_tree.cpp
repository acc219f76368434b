#include "tree/form/sequence_tree.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace efgbnb {
namespace {

// Finds points by information set and sequence. Most sets have one point, or meet the same point
// many times running, so the latest is checked before the hash table.
class PointFinder {
  public:
    explicit PointFinder(SequenceTree& tree) : tree_(tree), latest_(tree.infosets(), kNone) {}

    Index operator()(Index infoset, Index parent) {
        Index& latest = latest_[infoset];
        if (latest == kNone) return latest = tree_.add_point_of(infoset, parent);
        if (tree_.parent_of_point[latest] == parent) return latest;
        table_.try_emplace(key(infoset, tree_.parent_of_point[latest]), latest);
        const auto [entry, added] = table_.try_emplace(key(infoset, parent), kNone);
        if (added) entry->second = tree_.add_point_of(infoset, parent);
        return latest = entry->second;
    }

  private:
    static std::int64_t key(Index infoset, Index parent) {
        return std::int64_t{infoset} << 32 | parent;
    }

    SequenceTree& tree_;
    Indices latest_;
    std::unordered_map<std::int64_t, Index> table_;
};

}  // namespace

Indexing index_sequences(const Tree& tree, Index player) {
    // Not in braces: if an allocation fails there, GCC 12 destroys the earlier members twice.
    Indexing result;
    result.sequence_of_node.resize(tree.nodes());
    result.point_of_node.assign(tree.nodes(), kNone);
    SequenceTree& own = result.sequences;
    Indices own_infoset(tree.infosets(), kNone);
    for (Index infoset = 0; infoset < tree.infosets(); ++infoset) {
        if (tree.player_of_infoset[infoset] != player) continue;
        own_infoset[infoset] = own.infosets();
        own.infoset_of_action.insert(own.infoset_of_action.end(), tree.width(infoset),
                                     own.infosets());
        own.tree_infoset.push_back(infoset);
        own.first_action.push_back(count(own.infoset_of_action));
    }
    PointFinder find_point(own);
    walk(
        tree, Index{0},
        [&](Index node, Index sequence) {
            result.sequence_of_node[node] = sequence;
            const Index infoset = tree.infoset_of_node[node];
            if (infoset != kNone && own_infoset[infoset] != kNone)
                result.point_of_node[node] = find_point(own_infoset[infoset], sequence);
        },
        [&](Index node, Index sequence, Index action) {
            const Index point = result.point_of_node[node];
            return point == kNone ? sequence : own.first_sequence[point] + action;
        });
    own.group_points();
    return result;
}

Index SequenceTree::add_point_of(Index infoset, Index parent) {
    const Index point = points();
    infoset_of_point.push_back(infoset);
    parent_of_point.push_back(parent);
    for (Index a = first_action[infoset]; a < first_action[infoset + 1]; ++a) {
        point_of_sequence.push_back(point);
        action_of_sequence.push_back(a);
    }
    first_sequence.push_back(count(point_of_sequence));
    return point;
}

Index SequenceTree::add_point(Index parent, Index width) {
    const Index infoset = infosets();
    infoset_of_action.insert(infoset_of_action.end(), width, infoset);
    first_action.push_back(count(infoset_of_action));
    const Index point = add_point_of(infoset, parent);
    return first_sequence[point];
}

void SequenceTree::group_points() {
    points_of_infoset = Groups(infoset_of_point, infosets());
    points_after_sequence = Groups(parent_of_point, sequences());
}

Reals SequenceTree::realization_plan(RealSpan behaviour) const {
    Reals plan(sequences());
    plan[0] = 1;
    for (Index point = 0; point < points(); ++point) {
        const double reach = plan[parent_of_point[point]];
        if (reach == 0) continue;
        for (Index s = first_sequence[point]; s < first_sequence[point + 1]; ++s)
            plan[s] = reach * behaviour[action_of_sequence[s]];
    }
    return plan;
}

Reals SequenceTree::plan_in_proportion(Reals plan, RealSpan fallback) const {
    constexpr double kLeastTotal = 1e-200;  // to divide by less could underflow
    plan[0] = 1;
    for (Index point = 0; point < points(); ++point) {
        const Index first = first_sequence[point], end = first_sequence[point + 1];
        double total = 0;
        for (Index s = first; s < end; ++s) total += plan[s];
        if (!(total > kLeastTotal && total < kInfinity)) {
            total = 0;
            for (Index s = first; s < end; ++s) {
                plan[s] = fallback[s];
                total += plan[s];
            }
        }
        const double reach = plan[parent_of_point[point]];
        for (Index s = first; s < end; ++s) plan[s] = reach * (plan[s] / total);
    }
    return plan;
}

Reals SequenceTree::average_behaviour(RealSpan plan, RealSpan fallback) const {
    Reals behaviour(actions());
    for (Index s = 1; s < sequences(); ++s) behaviour[action_of_sequence[s]] += plan[s];
    normalise(behaviour, fallback);
    return behaviour;
}

// A-loss recall asks that any two sequences leading to a set differ in the action at some set I.
// Their parts up to I lead to I and must then differ too, so by induction the two sequences first
// part at a shared decision point. In the tree that alternates sequences and points: the lowest
// common ancestor of any two points of a set is a point. Neighbours in depth-first order show
// every such ancestor, so one pass suffices.
std::vector<Recall> recall_of_infosets(const SequenceTree& tree) {
    struct Level {
        Index id, next_child, time;
    };
    std::vector<Recall> recall(tree.infosets(), Recall::kPerfect);
    Indices last_seen(tree.infosets(), kNone), on_path(tree.infosets(), 0);
    std::vector<Level> path{{0, 0, 0}};  // sequences at even depths, points at odd depths
    Index clock = 0;
    while (!path.empty()) {
        const Index id = path.back().id, child = path.back().next_child++;
        if (path.size() % 2 == 0) {
            if (const Index s = tree.first_sequence[id] + child; s < tree.first_sequence[id + 1]) {
                path.push_back({s, 0, clock});
            } else {
                --on_path[tree.infoset_of_point[id]];
                path.pop_back();
            }
        } else if (child < count(tree.points_after_sequence[id])) {
            const Index point = tree.points_after_sequence[id][child];
            const Index infoset = tree.infoset_of_point[point];
            if (on_path[infoset]++ > 0) {
                recall[infoset] = Recall::kAbsentMinded;
            } else if (last_seen[infoset] != kNone) {
                const auto below =
                    std::ranges::lower_bound(path, last_seen[infoset], {}, &Level::time);
                const bool parted_at_point = (below - path.begin()) % 2 == 0;
                recall[infoset] =
                    std::max(recall[infoset], parted_at_point ? Recall::kALoss : Recall::kGeneral);
            }
            last_seen[infoset] = ++clock;
            path.push_back({point, 0, clock});
        } else {
            path.pop_back();
        }
    }
    return recall;
}

Recall overall_recall(const std::vector<Recall>& by_infoset) {
    return by_infoset.empty() ? Recall::kPerfect : std::ranges::max(by_infoset);
}

}  // namespace efgbnb
