#include "form/recall.h"

#include <algorithm>

namespace efgbnb {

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
