#include "tree/game/node_arrays.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>
#include <tuple>
#include <unordered_map>

#include "common/key_index.h"
#include "io/number.h"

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
        const auto repeated = std::ranges::adjacent_find(siblings, {}, action_of);
        if (repeated != siblings.end())
            throw InputError("action[" + to_string(repeated[0]) + "] and action[" +
                             to_string(repeated[1]) + "] are both " +
                             to_string(action[repeated[0]]) +
                             ", but both nodes are children of node " + to_string(node));
    }
}

// A node that the root does not reach has no last ancestor, so its parents lead into a cycle.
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

namespace {

using std::to_string;

// With many terms of low precision, a bound on the noise would let anything pass.
constexpr double kLargestNoise = 1e-3;
// Sharing outcomes only saves memory, so those seen are forgotten before their table grows large.
constexpr Index kOutcomesRemembered = 1 << 16;

std::string entry(const char* array, Index node) {
    return std::string(array) + "[" + to_string(node) + "]";
}

// An array that is not given holds zeros, and so empty texts.
Index or_zero(std::span<const Index> array, std::size_t place) {
    return array.empty() ? 0 : array[place];
}

// As in a file, so that every game can be written and read back.
bool is_writable(double value) { return value == 0 || std::isnormal(value); }

[[noreturn]] void fail_at_number(const std::string& place, double value) {
    if (std::isnan(value)) throw InputError(place + " is NaN or missing");
    throw InputError(place + " is " + shortest_spelling(value) +
                     ", which is outside the range of floating point");
}

void check_sizes(const Tree& tree, const NodeArrays& in) {
    const std::size_t nodes = in.parent.size(), cells = nodes * tree.player_names.size();
    const auto optional = [](auto array, std::size_t size) {
        return array.empty() || array.size() == size;
    };
    const auto texts = [&](std::span<const Index> array, std::size_t size) {
        return optional(array, size) &&
               std::ranges::all_of(array, [&](Index i) { return 0 <= i && i < count(tree.texts); });
    };
    const bool one_column = in.payoffs.size() == nodes && tree.players() == 2;
    if (nodes == 0 || nodes >= std::size_t(std::numeric_limits<Index>::max()) || cells == 0 ||
        in.player.size() != nodes || (in.payoffs.size() != cells && !one_column) ||
        !optional(in.action, nodes) || !optional(in.infoset, nodes) ||
        !optional(in.probability, nodes) || !texts(in.node_label, nodes) ||
        !texts(in.infoset_label, nodes) || !texts(in.action_label, nodes) ||
        !texts(in.text_of_probability, nodes) || !texts(in.text_of_payoff, cells))
        throw InputError("invalid game arrays: a size or a text is out of range");
}

class TreeBuilder {
  public:
    TreeBuilder(Tree& tree, const NodeArrays& arrays)
        : tree_(tree),
          in_(arrays),
          order_(preorder(arrays.parent, arrays.action)),
          sets_of_player_(tree.players() + 1),
          row_(tree.players()) {}

    std::vector<std::string> fill() {
        for (Indices* array :
             {&tree_.infoset_of_node, &tree_.outcome_of_node, &tree_.label_of_node})
            array->reserve(in_.parent.size());
        for (Index node : order_.nodes) {
            tree_.infoset_of_node.push_back(children(node).empty() ? kNone : infoset(node));
            tree_.outcome_of_node.push_back(outcome(node));
            tree_.label_of_node.push_back(or_zero(in_.node_label, node));
        }
        if (rounded_sets_ == 0) return {};
        return {"probability: the children of chance node " + to_string(first_rounded_) +
                " miss 1 by rounding and were renormalised" +
                (rounded_sets_ > 1 ? " (" + to_string(rounded_sets_) + " such cases)" : "")};
    }

  private:
    std::span<const Index> children(Index node) const { return order_.children[node]; }

    Index infoset(Index node) {
        const Index player = in_.player[node];
        if (player < kChance || player > tree_.players())
            throw InputError(entry("player", node) + " is " + to_string(player) + ", but node " +
                             to_string(node) + " has children: chance is 0, and the players are " +
                             "1 to " + to_string(tree_.players()));
        if (player == kChance) return chance_set(node);
        return in_.infoset.empty() ? add_set(node) : decision_set(node);
    }

    Index decision_set(Index node) {
        const Index player = in_.player[node];
        const std::int64_t name = in_.infoset[node];
        if (name < 0)
            throw InputError(entry("infoset", node) + " is negative or missing, but player " +
                             to_string(player) + " moves at node " + to_string(node));
        const KeyHash key = KeyHash().add(player).add(name);
        const Index set = sets_.find_or_add(key, tree_.infosets(), [&](Index known) {
            return tree_.player_of_infoset[known] == player &&
                   in_.infoset[node_of_set_[known]] == name;
        });
        if (set == tree_.infosets()) return add_set(node);
        check_same_moves(node_of_set_[set], node);
        return set;
    }

    void check_same_moves(Index first, Index node) const {
        const auto fail = [&](const std::string& difference) {
            throw InputError(entry("infoset", first) + " and " + entry("infoset", node) +
                             " are one information set of player " + to_string(in_.player[node]) +
                             ", but " + difference);
        };
        const auto label = [&](const char* name, std::span<const Index> labels, Index at) {
            return entry(name, at) + " is '" + tree_.texts[labels[at]] + "'";
        };
        const std::span ours = children(node), theirs = children(first);
        if (ours.size() != theirs.size())
            fail("the nodes have " + to_string(theirs.size()) + " and " + to_string(ours.size()) +
                 " children");
        if (or_zero(in_.infoset_label, first) != or_zero(in_.infoset_label, node))
            fail(label("infoset_label", in_.infoset_label, first) + " and " +
                 label("infoset_label", in_.infoset_label, node));
        for (std::size_t a = 0; a < ours.size(); ++a) {
            const Index one = theirs[a], other = ours[a];
            if (!in_.action.empty() && in_.action[one] != in_.action[other])
                fail("their actions differ: " + entry("action", one) + " is " +
                     to_string(in_.action[one]) + " and " + entry("action", other) + " is " +
                     to_string(in_.action[other]));
            if (or_zero(in_.action_label, one) != or_zero(in_.action_label, other))
                fail("their actions differ: " + label("action_label", in_.action_label, one) +
                     " and " + label("action_label", in_.action_label, other) +
                     (in_.action.empty() ? "; if siblings come in any order, give action" : ""));
        }
    }

    Index chance_set(Index node) {
        if (in_.probability.empty())
            throw InputError(entry("player", node) + " is 0, which is chance (players count from " +
                             "1), but no probability is given");
        const auto move = [&](Index child) {
            return std::tuple(in_.probability[child], or_zero(in_.text_of_probability, child),
                              or_zero(in_.action_label, child), or_zero(in_.action, child));
        };
        const Index label = or_zero(in_.infoset_label, node);
        KeyHash key = KeyHash().add(kChance).add(label);
        for (Index child : children(node)) {
            const auto [probability, text, name, action] = move(child);
            key.add(std::bit_cast<std::uint64_t>(probability)).add(text).add(name).add(action);
        }
        const Index set = sets_.find_or_add(key, tree_.infosets(), [&](Index known) {
            return tree_.player_of_infoset[known] == kChance &&
                   tree_.label_of_infoset[known] == label &&
                   std::ranges::equal(children(node_of_set_[known]), children(node), {}, move,
                                      move);
        });
        if (set == tree_.infosets()) check_probabilities(node, add_set(node));
        return set;
    }

    void check_probabilities(Index node, Index set) {
        double sum = 0;
        for (Index child : children(node)) {
            const double probability = in_.probability[child];
            if (!is_writable(probability)) fail_at_number(entry("probability", child), probability);
            if (probability < 0)
                throw InputError(entry("probability", child) + " is " +
                                 shortest_spelling(probability) + ", which is negative");
            sum += probability;
        }
        if (std::abs(sum - 1) <= noise(tree_.width(set))) return;
        std::vector<std::string_view> spellings;
        for (Index child : children(node))
            spellings.push_back(tree_.texts[or_zero(in_.text_of_probability, child)]);
        const RealSpan own = RealSpan(tree_.probability_of_action).last(tree_.width(set));
        if (!rounding_explains(own, spellings))
            throw InputError(entry("probability", children(node)[0]) +
                             " and its siblings, the children of chance node " + to_string(node) +
                             ", sum to " + shortest_spelling(sum) + ", not 1");
        if (rounded_sets_++ == 0) first_rounded_ = node;
    }

    // What arithmetic on the probabilities may have left in their sum.
    double noise(Index terms) const {
        return std::min(2 * (terms + 2.0) * in_.probability_epsilon, kLargestNoise);
    }

    Index add_set(Index node) {
        const Index player = in_.player[node], place = ++sets_of_player_[player];
        const bool chance = player == kChance;
        node_of_set_.push_back(node);
        tree_.player_of_infoset.push_back(player);
        tree_.number_of_infoset.push_back(
            chance || in_.infoset.empty() || !in_.infoset_is_number ? place : in_.infoset[node]);
        tree_.label_of_infoset.push_back(or_zero(in_.infoset_label, node));
        Index position = 0;
        for (Index child : children(node)) {
            tree_.label_of_action.push_back(action_label(child, ++position));
            tree_.probability_of_action.push_back(chance ? in_.probability[child] + 0.0 : 0);
            tree_.text_of_probability.push_back(chance ? or_zero(in_.text_of_probability, child)
                                                       : 0);
        }
        tree_.first_action.push_back(count(tree_.label_of_action));
        return tree_.infosets() - 1;
    }

    Index action_label(Index child, Index position) {
        if (!in_.action_label.empty()) return in_.action_label[child];
        const Index name = in_.action.empty() ? position : in_.action[child];
        const auto [known, added] = text_of_action_.try_emplace(name, count(tree_.texts));
        if (added) tree_.texts.push_back(to_string(name));
        return known->second;
    }

    Index outcome(Index node) {
        const std::size_t players = row_.size(), first = node * players;
        const bool one_column = in_.payoffs.size() == in_.parent.size();
        KeyHash key;
        bool pays = children(node).empty();
        for (std::size_t p = 0; p < players; ++p) {
            const double given = in_.payoffs[one_column ? node : first + p];
            if (!is_writable(given))
                fail_at_number(
                    "payoffs[" + to_string(node) + (one_column ? "" : ", " + to_string(p)) + "]",
                    given);
            row_[p] = (one_column && p == 1 ? -given : given) + 0.0;  // never -0
            pays |= given != 0;
            key.add(std::bit_cast<std::uint64_t>(row_[p]));
            key.add(or_zero(in_.text_of_payoff, first + p));
        }
        if (!pays) return kNone;
        const Index next = count(tree_.label_of_outcome);
        const Index found = outcomes_.find_or_add(key, next, [&](Index known) {
            for (std::size_t p = 0; p < players; ++p)
                if (tree_.payoffs[known * players + p] != row_[p] ||
                    tree_.text_of_payoff[known * players + p] !=
                        or_zero(in_.text_of_payoff, first + p))
                    return false;
            return true;
        });
        if (found != next) return found;
        if ((next + 1) % kOutcomesRemembered == 0) outcomes_ = {};
        tree_.label_of_outcome.push_back(0);
        for (std::size_t p = 0; p < players; ++p) {
            tree_.payoffs.push_back(row_[p]);
            tree_.text_of_payoff.push_back(or_zero(in_.text_of_payoff, first + p));
        }
        return found;
    }

    Tree& tree_;
    const NodeArrays& in_;
    const Preorder order_;
    KeyIndex sets_, outcomes_;
    Indices node_of_set_;  // the first that the tree meets
    Indices sets_of_player_;
    Reals row_;  // the payoffs of the node at hand
    std::unordered_map<Index, Index> text_of_action_;
    Index rounded_sets_ = 0, first_rounded_ = kNone;
};

}  // namespace

std::vector<std::string> fill_tree(Tree& tree, const NodeArrays& arrays) {
    check_sizes(tree, arrays);
    const std::vector<std::string> warnings = TreeBuilder(tree, arrays).fill();
    tree.line_of_node.resize(arrays.parent.size());
    tree.validate();
    return warnings;
}

}  // namespace efgbnb
