// Reads a LiteEFG file: checks each line by itself, then links the nodes, which may come in any
// order.
#include <charconv>

#include "io/number.h"
#include "io/texts.h"
#include "io/tokenizer.h"
#include "tree/formats/checks.h"
#include "tree/formats/readers.h"
#include "tree/game/tree.h"

namespace efgbnb {
namespace {

// The lines of a LiteEFG file, each checked by itself.
struct LiteLines {
    struct Node {
        std::string name;
        Index line;
        Index player;               // from 1, kChance, or kNone at a leaf
        Index first = 0, size = 0;  // its part of `actions` or, at a leaf, of `payoffs`
        Index infoset = kNone;
    };
    struct Infoset {
        Index label, number;
    };
    struct Payoff {
        Index player, number;
    };

    // Throws InputError with the line and the cause.
    LiteLines(TextSource source, const ReadingLimits& limits);

    // The node of this name, or kNone.
    Index find(std::string_view name) const {
        return by_name.find(by_name.hash(name),
                            [&](Index node) { return nodes[node].name == name; });
    }

    std::span<const Index> actions_of(const Node& node) const {
        return {actions.data() + node.first, std::size_t(node.size)};
    }

    std::string title;
    std::vector<Node> nodes;
    std::vector<Infoset> infosets;
    Indices actions, probabilities;  // both by action, as texts
    std::vector<Payoff> payoffs;
    Indices infosets_of_player{0};  // how many; with an entry for chance and for each player
    Texts texts;
    Warnings warnings;
    HashIndex by_name;
};

using std::to_string;

constexpr std::size_t kLongestTitle = 200;

class LineReader {
  public:
    LineReader(TextSource source, const ReadingLimits& limits, LiteLines& file)
        : limits_(limits), words_(std::move(source), limits), file_(file) {}

    void read() {
        do {
            const std::string_view word = words_.next();
            if (word == "node") {
                read_node();
            } else if (word == "infoset") {
                read_infoset();
            } else if (word.starts_with('#')) {
                if (file_.title.empty() && file_.nodes.empty()) read_title(word);
            } else if (!word.empty()) {
                unexpected("'node', 'infoset' or a comment", word);
            }
        } while (words_.next_line());
    }

  private:
    void read_title(std::string_view first) {
        std::string& title = file_.title;
        title = first.substr(std::min(first.find_first_not_of('#'), first.size()));
        for (auto word = words_.next(); !word.empty() && title.size() < kLongestTitle;
             word = words_.next())
            title.append(title.empty() ? "" : " ").append(word);
        constexpr std::string_view kStock = " instance with parameters:";
        if (title.ends_with(kStock)) title.resize(title.size() - kStock.size());
    }

    void read_node() {
        check_room(count(file_.nodes));
        LiteLines::Node node{std::string(required("the node's name")), words_.line(), kNone};
        if (const Index known = file_.find(node.name); known != kNone)
            fail("this node was already given on line " + to_string(file_.nodes[known].line));
        const std::string_view kind = words_.next();
        if (kind == "leaf") {
            read_payoffs(node);
        } else if (kind == "chance" || kind == "player") {
            node.player = kind == "chance" ? kChance : player(words_.next());
            read_actions(node);
        } else {
            unexpected("'player', 'chance' or 'leaf'", kind);
        }
        file_.by_name.add(file_.by_name.hash(node.name), count(file_.nodes));
        file_.nodes.push_back(std::move(node));
    }

    void read_actions(LiteLines::Node& node) {
        keyword("actions");
        node.first = count(file_.actions);
        for (auto word = required("an action"); !word.empty(); word = words_.next(), ++node.size) {
            check_room(count(file_.actions) + 1);  // every action promises a node
            Index probability = 0;
            if (node.player == kChance)
                std::tie(word, probability) = with_number(word, "ACTION=PROBABILITY");
            file_.actions.push_back(file_.texts.add_plain(word));
            file_.probabilities.push_back(probability);
        }
    }

    void read_payoffs(LiteLines::Node& node) {
        keyword("payoffs");
        node.first = count(file_.payoffs);
        for (auto word = required("a payoff"); !word.empty(); word = words_.next(), ++node.size) {
            if (count(file_.payoffs) == limits_.max_payoffs()) fail(limits_.past_payoffs());
            const auto [name, number] = with_number(word, "PLAYER=PAYOFF");
            const Index paid = player(name);
            if (std::exchange(leaf_of_player_[paid], node.first) == node.first)
                fail("player " + to_string(paid) + " has two payoffs");
            file_.payoffs.push_back({paid, number});
        }
    }

    void read_infoset() {
        const Index label = file_.texts.add_plain(required("the information set's name"));
        keyword("nodes");
        Index mover = kNone;
        for (auto word = required("a node"); !word.empty(); word = words_.next()) {
            const Index found = file_.find(word);
            if (found == kNone) fail("no line above this one gives the node " + tail(word));
            LiteLines::Node& node = file_.nodes[found];
            const auto refuse = [&](const std::string& cause) {
                fail("the node " + tail(word) + " of line " + to_string(node.line) + cause);
            };
            if (node.player <= kChance) refuse(" is not a player's");
            if (node.infoset != kNone) refuse(" is in an information set already");
            if (mover != kNone && mover != node.player)
                refuse(" is player " + to_string(node.player) + "'s, but those before it are " +
                       "player " + to_string(mover) + "'s");
            mover = node.player;
            node.infoset = count(file_.infosets);
        }
        file_.infosets.push_back({label, ++file_.infosets_of_player[mover]});
    }

    // The end of a node's name, for a message. Names are paths, which differ at their ends.
    static std::string tail(std::string_view name) {
        constexpr std::size_t kShown = 36;
        if (name.size() <= kShown + 3) return excerpt(name);
        name.remove_prefix(name.size() - kShown);
        while (!name.empty() && (name[0] & 0xC0) == 0x80) name.remove_prefix(1);
        return excerpt("..." + std::string(name));
    }

    std::pair<std::string_view, Index> with_number(std::string_view word, const char* form) {
        const std::size_t sign = word.rfind('=');
        if (sign == word.npos || sign == 0) unexpected(form, word);
        return {word.substr(0, sign), file_.texts.add_number(word.substr(sign + 1), words_.line())};
    }

    // The game has as many players as the highest number says.
    Index player(std::string_view word) {
        std::int64_t number = 0;
        const char* end = word.data() + word.size();
        if (std::from_chars(word.data(), end, number).ptr != end || number < 1)
            unexpected("a player's number, from 1,", word);
        if (number > limits_.max_players)
            fail(past_limit("the game", limits_.max_players, "players", "max_players"));
        if (number >= count(file_.infosets_of_player)) {
            file_.infosets_of_player.resize(number + 1);
            leaf_of_player_.resize(number + 1, kNone);
        }
        return Index(number);
    }

    void check_room(Index nodes) const {
        if (nodes >= limits_.max_nodes)
            fail(past_limit("the game", limits_.max_nodes, "nodes", "max_nodes"));
    }

    void keyword(std::string_view wanted) {
        if (const std::string_view word = words_.next(); word != wanted)
            unexpected(excerpt(wanted), word);
    }

    std::string_view required(const char* what) {
        const std::string_view word = words_.next();
        if (word.empty()) unexpected(what, word);
        return word;
    }

    [[noreturn]] void unexpected(const std::string& what, std::string_view found) const {
        fail("expected " + what + " but found " +
             (found.empty() ? "the end of the line" : excerpt(found)));
    }

    [[noreturn]] void fail(const std::string& cause) const { fail_at(words_.line(), cause); }

    const ReadingLimits limits_;
    Words words_;
    LiteLines& file_;
    Indices leaf_of_player_;  // the last that paid it, known by where its payoffs start
};

LiteLines::LiteLines(TextSource source, const ReadingLimits& limits) : texts(limits) {
    LineReader(std::move(source), limits, *this).read();
    if (nodes.empty()) throw InputError("the file has no nodes");
}

using std::to_string;
using Node = LiteLines::Node;

// Links the lines' nodes into a Tree, in preorder.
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
        return {std::move(tree_), file_.warnings.messages()};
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
            check_probabilities(file_.texts, numbers, node.line, file_.warnings, true);
        const bool falls_short = sum && *sum < 1 && tree_.players() == 1;
        if (sum && !falls_short) {
            divide_by_sum(file_.texts, numbers, *sum, node.line);
            file_.warnings.add(WarningKind::kChanceWeights, node.line, [] {
                return "the chance probabilities do not sum to 1, and were divided by their sum";
            });
        }
        const Index infoset = add_infoset(node, {0, ++file_.infosets_of_player[kChance]});
        if (!falls_short) return infoset;
        file_.warnings.add(WarningKind::kShortChances, node.line, [] {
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
            file_.warnings.add(WarningKind::kNoInfoset, node.line, [] {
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
                         first->line, name, file_.warnings);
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
            file_.warnings.add(WarningKind::kNoPayoff, leaf.line, [&] {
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
