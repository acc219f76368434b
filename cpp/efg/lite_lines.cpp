#include "efg/lite_lines.h"

#include <charconv>

#include "text/words.h"

namespace efgbnb {
namespace {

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

    // Paths differ at their ends.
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

}  // namespace

LiteLines::LiteLines(TextSource source, const ReadingLimits& limits) : texts(limits) {
    LineReader(std::move(source), limits, *this).read();
    if (nodes.empty()) throw InputError("the file has no nodes");
}

}  // namespace efgbnb
