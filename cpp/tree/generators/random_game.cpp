#include "tree/generators/random_game.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

namespace efgbnb {
namespace {

constexpr double kTurnPasses = 0.75;  // the probability that the other player moves next
constexpr Index kLargestStep = 3;     // that one move adds to the payoff
constexpr Index kLargestChanceWeight = 4;
// A set that is to be merged tries this many random groups, and stays alone if it fits none.
constexpr Index kMergeAttempts = 64;

class Draws {
  public:
    explicit Draws(const RandomSource& source) : source_(source) {}

    double fraction() {
        if (used_ == batch_.size()) {
            batch_ = source_();
            used_ = 0;
        }
        return batch_.at(used_++);
    }

    Index below(Index end) { return Index(fraction() * end); }

    Indices several_below(Index end, Index size) {
        Indices numbers(size);
        for (Index& number : numbers) number = below(end);
        return numbers;
    }

    Indices permutation(Index size) {
        Reals keys(size);
        for (double& key : keys) key = fraction();
        Indices order(size);
        std::iota(order.begin(), order.end(), 0);
        std::ranges::stable_sort(order, {}, [&](Index item) { return keys[item]; });
        return order;
    }

  private:
    const RandomSource& source_;
    Reals batch_;
    std::size_t used_ = 0;
};

// Numbers keys from 0, in the order in which they first come.
class Numbering {
  public:
    Index operator()(std::int64_t key) { return known_.try_emplace(key, size()).first->second; }
    Index size() const { return count(known_); }

  private:
    std::unordered_map<std::int64_t, Index> known_;
};

std::int64_t infoset_key(Index mover, std::int64_t name) { return 3 * name + mover; }

struct RandomNode {
    Index mover = kNone;  // kNone at a leaf
    Index infoset = 0;    // any numbers that tell one mover's sets apart
    Index payoff = 0;     // player 1's, at a leaf
};

// A node of the level that is being grown.
struct Growing {
    Index place = 0;            // in preorder
    Index turn = 1;             // who moves, unless chance does
    Index payoff = 0;           // so far
    Index history[2] = {0, 0};  // by player: numbers all that it has done and seen
};

Index full_tree_size(Index branching, Index depth) {
    return depth == 0 ? 1 : 1 + branching * full_tree_size(branching, depth - 1);
}

// The game with perfect recall, in preorder. It is drawn a level at a time.
std::vector<RandomNode> grow(const RandomGameSpec& spec, Draws& draws) {
    const Index width = spec.branching;
    std::vector<RandomNode> nodes(full_tree_size(width, spec.depth));
    std::vector<Growing> level(1);
    for (Index below = spec.depth - 1, earlier_sets = 0; below >= 0; --below) {
        Numbering sets;
        for (const Growing& parent : level) {
            RandomNode& node = nodes[parent.place];
            node.mover = draws.fraction() < spec.chance ? kChance : parent.turn;
            const Index name =
                node.mover == kChance ? parent.place : parent.history[node.mover - 1];
            node.infoset = earlier_sets + sets(infoset_key(node.mover, name));
        }
        std::vector<Growing> children(level.size() * width);
        const auto for_each_child = [&](auto visit) {
            for (Index child = 0; child < count(children); ++child) {
                const Growing& parent = level[child / width];
                visit(children[child], parent, nodes[parent.place], child % width);
            }
        };
        for (Index player : {1, 2}) {
            const Indices observed = draws.several_below(spec.observations, sets.size() * width);
            Numbering histories;
            for_each_child([&](Growing& child, const Growing& parent, RandomNode node, Index move) {
                const Index seen = observed[(node.infoset - earlier_sets) * width + move];
                const Index event = node.mover == player ? move : width + seen;
                const std::int64_t before = parent.history[player - 1];
                child.history[player - 1] = histories(before * (width + spec.observations) + event);
            });
        }
        for_each_child([&](Growing& child, const Growing& parent, RandomNode node, Index) {
            const bool passes = draws.fraction() < kTurnPasses && node.mover != kChance;
            child.turn = passes ? 3 - parent.turn : parent.turn;
        });
        const Index subtree = full_tree_size(width, below);
        for_each_child([&](Growing& child, const Growing& parent, RandomNode, Index move) {
            child.payoff = parent.payoff + draws.below(2 * kLargestStep + 1) - kLargestStep;
            child.place = parent.place + 1 + move * subtree;
        });
        earlier_sets += sets.size();
        level = std::move(children);
    }
    for (const Growing& leaf : level) nodes[leaf.place].payoff = leaf.payoff;
    return nodes;
}

// `weights` has chance's, one set after another. Their quotients are spelled as fractions, so that
// they sum to exactly 1.
void add_probabilities(Tree& tree, const Indices& weights) {
    std::map<std::pair<Index, Index>, Indices> actions_of_fraction;  // by total, then weight
    tree.probability_of_action.resize(tree.first_action.back());
    tree.text_of_probability.resize(tree.first_action.back());
    auto weight = weights.begin();
    for (Index set = 0; set < tree.infosets(); ++set) {
        if (tree.player_of_infoset[set] != kChance) continue;
        const Index total = std::accumulate(weight, weight + tree.width(set), 0);
        for (Index action = tree.first_action[set]; action < tree.first_action[set + 1]; ++action) {
            tree.probability_of_action[action] = double(*weight) / total;
            actions_of_fraction[{total, *weight++}].push_back(action);
        }
    }
    for (const auto& [fraction, actions] : actions_of_fraction) {
        for (Index action : actions) tree.text_of_probability[action] = count(tree.texts);
        tree.texts.push_back(std::to_string(fraction.second) + '/' +
                             std::to_string(fraction.first));
    }
}

// One outcome for each payoff that occurs, in increasing order.
void add_outcomes(Tree& tree, const std::vector<RandomNode>& nodes) {
    std::map<Index, Index> outcome_of_payoff;
    for (const RandomNode& node : nodes)
        if (node.mover == kNone) outcome_of_payoff[node.payoff] = kNone;
    for (auto& [payoff, outcome] : outcome_of_payoff) {
        outcome = count(tree.label_of_outcome);
        tree.label_of_outcome.push_back(0);
        tree.payoffs.push_back(payoff);
        tree.payoffs.push_back(-payoff);
    }
    tree.text_of_payoff.resize(tree.payoffs.size());
    for (const RandomNode& node : nodes)
        tree.outcome_of_node.push_back(node.mover == kNone ? outcome_of_payoff[node.payoff]
                                                           : kNone);
}

Tree tree_of(const std::vector<RandomNode>& nodes, Index width, const Indices& chance_weights) {
    Tree tree;
    tree.player_names = {"Player 1", "Player 2"};
    for (Index action = 0; action < width; ++action)
        tree.texts.push_back(std::string("a").append(std::to_string(action)));
    Numbering sets;
    Indices sets_of_mover(3);
    for (const RandomNode& node : nodes) {
        const Index set = node.mover == kNone ? kNone : sets(infoset_key(node.mover, node.infoset));
        tree.infoset_of_node.push_back(set);
        if (set < tree.infosets()) continue;
        tree.player_of_infoset.push_back(node.mover);
        tree.number_of_infoset.push_back(++sets_of_mover[node.mover]);
        for (Index action = 0; action < width; ++action) tree.label_of_action.push_back(1 + action);
        tree.first_action.push_back(count(tree.label_of_action));
    }
    tree.label_of_infoset.resize(tree.infosets());
    tree.label_of_node.resize(tree.nodes());
    tree.line_of_node.resize(tree.nodes());
    add_probabilities(tree, chance_weights);
    add_outcomes(tree, nodes);
    return tree;
}

// Decision points that will be one information set. A point's path is the points from it up to the
// root, itself first.
class MergedPoints {
  public:
    // Whether one play can meet both the path's point and a member.
    bool is_on_one_play_with(const Indices& path) const {
        return on_paths_.contains(path[0]) ||
               std::ranges::any_of(path, [&](Index point) { return members_.contains(point); });
    }

    // Whether some member's path shares a sequence with this one, and then meets another point. The
    // player would then forget an observation, and so lose A-loss recall.
    bool parts_by_observation_from(const Indices& path, const SequenceTree& tree) const {
        return std::ranges::any_of(path, [&](Index point) {
            const auto known = point_after_sequence_.find(tree.parent_of_point[point]);
            return known != point_after_sequence_.end() && known->second != point;
        });
    }

    void add(const Indices& path, const SequenceTree& tree) {
        members_.insert(path[0]);
        on_paths_.insert(path.begin(), path.end());
        for (Index point : path) point_after_sequence_[tree.parent_of_point[point]] = point;
    }

  private:
    std::unordered_set<Index> members_, on_paths_;
    std::unordered_map<Index, Index> point_after_sequence_;
};

// By decision point of a player with perfect recall, its group. No play meets a group twice.
Indices merge_at_random(const SequenceTree& tree, double merge, bool keep_a_loss, Draws& draws) {
    std::vector<MergedPoints> groups;
    Indices group_of_point(tree.points());
    for (Index point : draws.permutation(tree.points())) {
        Indices path;
        for (Index on = point; on != kNone; on = tree.point_of_sequence[tree.parent_of_point[on]])
            path.push_back(on);
        const auto fits = [&](const MergedPoints& group) {
            return !group.is_on_one_play_with(path) &&
                   !(keep_a_loss && group.parts_by_observation_from(path, tree));
        };
        Index chosen = kNone;
        if (!groups.empty() && draws.fraction() < merge)
            for (Index attempt = 0; attempt < kMergeAttempts && chosen == kNone; ++attempt)
                if (const Index group = draws.below(count(groups)); fits(groups[group]))
                    chosen = group;
        if (chosen == kNone) {
            chosen = count(groups);
            groups.emplace_back();
        }
        groups[chosen].add(path, tree);
        group_of_point[point] = chosen;
    }
    return group_of_point;
}

}  // namespace

Tree random_game(const RandomGameSpec& spec, const RandomSource& source) {
    if (spec.branching < 2 || spec.depth < 1 || std::pow(spec.branching, spec.depth) > 1e8 ||
        spec.observations < 1 || spec.observations > 1000)
        throw InputError("the size of a random game is out of range");
    Draws draws(source);
    std::vector<RandomNode> nodes = grow(spec, draws);
    const auto chance_nodes = Index(std::ranges::count(nodes, kChance, &RandomNode::mover));
    Indices weights = draws.several_below(kLargestChanceWeight, chance_nodes * spec.branching);
    for (Index& weight : weights) ++weight;

    const Tree with_recall = tree_of(nodes, spec.branching, weights);
    for (Index player = 1; player <= (spec.opponent == Recall::kPerfect ? 1 : 2); ++player) {
        const Indexing indexing = index_sequences(with_recall, player);
        const bool keep_a_loss = player == 2 && spec.opponent == Recall::kALoss;
        const Indices groups = merge_at_random(indexing.sequences, spec.merge, keep_a_loss, draws);
        for (Index node = 0; node < count(nodes); ++node)
            if (nodes[node].mover == player)
                nodes[node].infoset = groups[indexing.point_of_node[node]];
    }
    Tree tree = tree_of(nodes, spec.branching, weights);
    tree.validate();
    return tree;
}

}  // namespace efgbnb
