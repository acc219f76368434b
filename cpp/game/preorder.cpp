#include "game/preorder.h"

#include <algorithm>
#include <string>

namespace efgbnb {
namespace {

using std::to_string;

std::string entry(Index node) { return "parent[" + to_string(node) + "]"; }

// kNone if every node has a parent.
Index find_root(const Indices& parent) {
    Index root = kNone;
    for (Index node = 0; node < count(parent); ++node) {
        if (parent[node] < kNone || parent[node] >= count(parent))
            throw InputError(entry(node) + " is " + to_string(parent[node]) +
                             ", but the nodes are 0 to " + to_string(count(parent) - 1) +
                             " and the root's parent is -1");
        if (parent[node] != kNone) continue;
        if (root != kNone)
            throw InputError(entry(root) + " and " + entry(node) +
                             " are both -1, but a game has one root");
        root = node;
    }
    return root;
}

void sort_siblings(Groups& children, std::span<const Index> action) {
    const auto action_of = [&](Index node) { return action[node]; };
    for (Index node = 0; node < count(action); ++node) {
        const std::span siblings(children.items.data() + children.start[node],
                                 children[node].size());
        std::ranges::sort(siblings, {}, [&](Index i) { return std::pair(action[i], i); });
        if (!siblings.empty() && action[siblings[0]] < 0)
            throw InputError("action[" + to_string(siblings[0]) +
                             "] is negative or missing, but only the root has no action");
        const auto twin = std::ranges::adjacent_find(siblings, {}, action_of);
        if (twin != siblings.end())
            throw InputError("action[" + to_string(twin[0]) + "] and action[" + to_string(twin[1]) +
                             "] are both " + to_string(action[twin[0]]) +
                             ", but both nodes are children of node " + to_string(node));
    }
}

// The ancestors of a node that the root does not reach never end, so they come to repeat.
[[noreturn]] void fail_at_cycle(const Indices& parent, const Indices& reached) {
    std::vector<bool> seen(parent.size());
    for (Index node : reached) seen[node] = true;
    Index node = Index(std::find(seen.begin(), seen.end(), false) - seen.begin());
    for (; !seen[node]; node = parent[node]) seen[node] = true;
    throw InputError(entry(node) + " is " + to_string(parent[node]) + ", which makes node " +
                     to_string(node) + " its own ancestor" +
                     (reached.empty() ? "; the root's parent must be -1" : ""));
}

}  // namespace

Preorder preorder(const Indices& parent, std::span<const Index> action) {
    const Index root = find_root(parent);
    Preorder result{Groups(parent, count(parent)), {}};
    sort_siblings(result.children, action);
    result.nodes.reserve(parent.size());
    Indices waiting(root == kNone ? 0 : 1, root);
    while (!waiting.empty()) {
        result.nodes.push_back(waiting.back());
        const std::span children = result.children[waiting.back()];
        waiting.pop_back();
        waiting.insert(waiting.end(), children.rbegin(), children.rend());
    }
    if (result.nodes.size() < parent.size()) fail_at_cycle(parent, result.nodes);
    return result;
}

Indices sibling_positions(const Indices& parent) {
    Indices position(parent.size(), kNone), children(parent.size());
    for (Index node = 1; node < count(parent); ++node) position[node] = children[parent[node]]++;
    return position;
}

}  // namespace efgbnb
