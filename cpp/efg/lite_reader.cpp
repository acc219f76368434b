// Joins the nodes of a LiteEFG file into a tree.
#include "efg/checks.h"
#include "efg/lite_lines.h"
#include "efg/reader.h"
#include "game/rounded_sum.h"

namespace efgbnb {
namespace {

using std::to_string;
using Node = LiteLines::Node;

class LiteTreeBuilder {
  public:
    LiteTreeBuilder(TextSource source, const ReadingLimits& limits)
        : limits_(limits), file_(std::move(source), limits), first_member_(file_.infosets.size()) {}

    Reading join() {
        tree_.title = file_.title;
        for (Index player = 1; player < count(file_.infosets_of_player); ++player)
            tree_.player_names.push_back("Player " + to_string(player));
        Indices waiting{link()};  // kNone stands for a leaf that add_chance adds
        std::vector<bool> met(file_.nodes.size());
        while (!waiting.empty()) {
            const Index next = waiting.back();
            waiting.pop_back();
            if (next == kNone) {
                add_node(0, kNone, kNone);
                continue;
            }
            met[next] = true;
            const Node& node = file_.nodes[next];
            if (node.player == kNone) {
                add_node(node.line, kNone, outcome_of(node));
                continue;
            }
            const Index infoset = node.player == kChance ? add_chance(node) : infoset_of(node);
            add_node(node.line, infoset, kNone);
            for (Index a = tree_.width(infoset); a-- > 0;)
                waiting.push_back(a < node.size ? child_of_action_[node.first + a] : kNone);
        }
        if (const auto lost = std::find(met.begin(), met.end(), false); lost != met.end())
            fail_at(file_.nodes[lost - met.begin()].line, "no play from the root meets this node");
        tree_.label_of_node.resize(tree_.line_of_node.size());
        tree_.probability_of_action = file_.texts.values(tree_.text_of_probability);
        tree_.payoffs = file_.texts.values(tree_.text_of_payoff);
        tree_.texts = file_.texts.take();
        return {std::move(tree_), file_.guesses.warnings()};
    }

  private:
    // Finds each action's child, and returns the root. No node gets two parents, so a walk from the
    // root ends.
    Index link() {
        const auto inner = std::ranges::find_if(
            file_.nodes, [](const Node& node) { return node.player != kNone; });
        actions_are_nodes_ = inner != file_.nodes.end() && child(*inner, 0) == kNone &&
                             file_.find(file_.texts[file_.actions[inner->first]]) != kNone;
        Indices line_of_parent(file_.nodes.size());
        child_of_action_.resize(file_.actions.size());
        for (const Node& node : file_.nodes) {
            for (Index a = 0; node.player != kNone && a < node.size; ++a) {
                Index& label = file_.actions[node.first + a];
                const auto refuse = [&](const std::string& cause) {
                    fail_at(node.line, "the action " + excerpt(file_.texts[label]) + cause);
                };
                const Index found = child_of_action_[node.first + a] = child(node, a);
                if (found == kNone) refuse(" leads to a node that the file lacks");
                if (const Index other = std::exchange(line_of_parent[found], node.line))
                    refuse(other == node.line
                               ? " comes twice"
                               : " leads to the same node as one on line " + to_string(other));
                if (actions_are_nodes_) label = last_move(file_.nodes[found].name);
            }
        }
        if (const Index top = file_.find("/"); top != kNone && line_of_parent[top] == 0) return top;
        const auto root = std::ranges::find(line_of_parent, 0);
        if (root == line_of_parent.end())
            fail_at(file_.nodes[0].line, "some action leads to every node, so none is the root");
        return Index(root - line_of_parent.begin());
    }

    Index child(const Node& node, Index position) {
        const std::string& action = file_.texts[file_.actions[node.first + position]];
        if (actions_are_nodes_) return file_.find(action);
        path_.assign(node.name).append(node.name.ends_with('/') ? "" : "/");
        node.player == kChance ? path_.append("C")
                               : path_.append("P").append(to_string(node.player));
        return file_.find(path_.append(":").append(action));
    }

    // OpenSpiel names a node by its actions' numbers, as in "2/0/1/".
    Index last_move(std::string_view name) {
        if (name.ends_with('/')) name.remove_suffix(1);
        return file_.texts.add_plain(name.substr(name.rfind('/') + 1));
    }

    void add_node(Index line, Index infoset, Index outcome) {
        if (tree_.nodes() == limits_.max_nodes)
            throw InputError(past_limit("the game", limits_.max_nodes, "nodes", "max_nodes"));
        tree_.line_of_node.push_back(line);
        tree_.infoset_of_node.push_back(infoset);
        tree_.outcome_of_node.push_back(outcome);
    }

    // LiteEFG divides a node's probabilities by their sum. But in the random one-player games of
    // Tewolde et al. they fall short of 1, and their solvers use them as they are. One more move,
    // to a leaf that pays nothing, gives the same value.
    Index add_chance(const Node& node) {
        const auto numbers = std::span(file_.probabilities).subspan(node.first, node.size);
        const std::optional<double> sum =
            check_probabilities(file_.texts, numbers, node.line, file_.guesses, true);
        const bool falls_short = sum && *sum < 1 && tree_.players() == 1;
        if (sum && !falls_short) {
            divide_by_sum(file_.texts, numbers, *sum, node.line);
            file_.guesses.add(Guess::kChanceWeights, node.line, [] {
                return "the chance probabilities do not sum to 1, and were divided by their sum";
            });
        }
        const Index infoset = add_infoset(node, {0, ++file_.infosets_of_player[kChance]});
        if (!falls_short) return infoset;
        file_.guesses.add(Guess::kShortChances, node.line, [] {
            return "the chance probabilities sum to less than 1; the rest ends the game with the "
                   "payoff 0";
        });
        tree_.label_of_action.push_back(file_.texts.add_plain("(the rest)"));
        tree_.text_of_probability.push_back(
            file_.texts.add_number(shortest_spelling(1 - *sum), node.line));
        ++tree_.first_action.back();
        return infoset;
    }

    Index infoset_of(const Node& node) {
        if (node.infoset == kNone) {
            file_.guesses.add(Guess::kNoInfoset, node.line, [] {
                return "no infoset line has this node, so it is a set of its own";
            });
            const Index label = file_.texts.add_plain(node.name);
            return add_infoset(node, {label, ++file_.infosets_of_player[node.player]});
        }
        const LiteLines::Infoset& infoset = file_.infosets[node.infoset];
        auto& [first, index] = first_member_[node.infoset];
        if (!first) {
            first = &node;
            index = add_infoset(node, infoset);
        } else if (!actions_are_nodes_ || node.size != first->size) {
            const auto name = [&] {
                return "the information set " + excerpt(file_.texts[infoset.label]);
            };
            same_actions(file_.texts, file_.actions_of(node), file_.actions_of(*first), node.line,
                         first->line, name, file_.guesses);
        }
        return index;
    }

    Index add_infoset(const Node& node, const LiteLines::Infoset& infoset) {
        tree_.player_of_infoset.push_back(node.player);
        tree_.number_of_infoset.push_back(infoset.number);
        tree_.label_of_infoset.push_back(infoset.label);
        for (Index a = node.first; a < node.first + node.size; ++a) {
            tree_.label_of_action.push_back(file_.actions[a]);
            tree_.text_of_probability.push_back(file_.probabilities[a]);
        }
        tree_.first_action.push_back(count(tree_.label_of_action));
        return tree_.infosets() - 1;
    }

    // Leaves that pay alike share an outcome.
    Index outcome_of(const Node& leaf) {
        const Index players = tree_.players();
        numbers_.assign(players, 0);
        for (const auto& payoff : std::span(file_.payoffs).subspan(leaf.first, leaf.size))
            numbers_[payoff.player - 1] = payoff.number;
        if (leaf.size < players)
            file_.guesses.add(Guess::kNoPayoff, leaf.line, [&] {
                const auto unpaid = std::ranges::find(numbers_, 0) - numbers_.begin() + 1;
                return "player " + to_string(unpaid) + " has no payoff here, and gets 0";
            });
        std::uint32_t hash = 0;
        for (Index number : numbers_) hash = outcomes_.hash(std::uint64_t{hash} << 32 | number);
        const Index known = outcomes_.find(hash, [&](Index outcome) {
            return std::equal(numbers_.begin(), numbers_.end(),
                              tree_.text_of_payoff.begin() + outcome * players);
        });
        if (known != kNone) return known;
        if (players > limits_.max_payoffs() - count(tree_.text_of_payoff))
            fail_at(leaf.line, limits_.past_payoffs());
        tree_.text_of_payoff.insert(tree_.text_of_payoff.end(), numbers_.begin(), numbers_.end());
        outcomes_.add(hash, count(tree_.label_of_outcome));
        tree_.label_of_outcome.push_back(0);
        return count(tree_.label_of_outcome) - 1;
    }

    const ReadingLimits limits_;
    LiteLines file_;
    Tree tree_;
    // As in the files that LiteEFG makes of OpenSpiel's games. Otherwise a node's name is its path.
    bool actions_are_nodes_ = false;
    Indices child_of_action_;
    std::vector<std::pair<const Node*, Index>> first_member_;  // by set, with its index in the tree
    HashIndex outcomes_;
    Indices numbers_;
    std::string path_;
};

}  // namespace

Reading read_lite_efg(TextSource source, const ReadingLimits& limits) {
    return LiteTreeBuilder(std::move(source), limits).join();
}

}  // namespace efgbnb
