// Reads Gambit's .efg format in one pass.
#include <algorithm>
#include <cctype>
#include <string>
#include <string_view>

#include "io/column.h"
#include "io/hash_index.h"
#include "io/texts.h"
#include "tree/formats/checks.h"
#include "tree/formats/readers.h"

namespace efgbnb {
namespace {

// What the number of an information set or an outcome stands for.
struct Definition {
    std::int64_t number;
    Index index = kNone, line = 0;
    Index raw_text = kNone;
    bool ambiguous = false;  // the number was given different meanings
};

// The definitions by number. Numbers are nearly always small and dense, but need not be. Memory
// follows how many there are, not how large.
class Definitions {
  public:
    // Adds a blank definition for a new number. The reference lasts until the next call.
    Definition& operator[](std::int64_t number) {
        const std::size_t key = number;
        if (key < dense_.size() && dense_[key] != kNone) return items_[dense_[key]];
        if (!sparse_.empty()) {
            const Index found = sparse_.find(
                sparse_.hash(key), [&](Index item) { return items_[item].number == number; });
            if (found != kNone) return items_[found];
        }
        if (key < 8 * items_.size() + 1024) {
            if (key >= dense_.size()) dense_.resize(key + 1, kNone);
            dense_[key] = count(items_);
        } else {
            sparse_.add(sparse_.hash(key), count(items_));
        }
        return items_.emplace_back(Definition{number});
    }

    // Files repeat a description word for word at every use, so comparing the raw text spares
    // parsing it again. Empty if none was kept.
    std::string_view raw_text(const Definition& definition) const {
        if (definition.raw_text == kNone) return {};
        const std::size_t* ends = &end_of_raw_text_[definition.raw_text];
        return {raw_texts_.data() + ends[0], ends[1] - ends[0]};
    }

    void keep_raw_text(Definition& definition, std::string_view text) {
        if (definition.raw_text != kNone || text.empty()) return;
        definition.raw_text = count(end_of_raw_text_) - 1;
        end_of_raw_text_.push_back(raw_texts_.append(text).size());
    }

  private:
    std::vector<Definition> items_;
    Indices dense_;
    HashIndex sparse_;
    std::string raw_texts_;
    std::vector<std::size_t> end_of_raw_text_{0};
};

using std::to_string;

constexpr Index kSurplusCounted = 100;

bool equals_any_case(std::string_view word, std::string_view lower) {
    return std::ranges::equal(word, lower,
                              [](unsigned char a, char b) { return std::tolower(a) == b; });
}

class Reader {
  public:
    Reader(TextSource source, const ReadingLimits& limits)
        : limits_(limits), tokens_(std::move(source), limits), texts_(limits) {}

    Reading read() {
        try {
            read_header();
            read_nodes();
        } catch (const InputError& error) {
            tokens_.blame_lost_quote(error);
            throw;
        }
        return {take_tree(), warnings_.messages()};
    }

  private:
    void read_header() {
        if (tokens_.at_end()) throw InputError("the file is empty");
        line_ = tokens_.line();
        const std::string_view magic = tokens_.word("the header 'EFG 2 R'");
        if (equals_any_case(magic, "nfg"))
            fail("this is a normal-form (NFG) file; only extensive-form .efg files can be read");
        if (magic.starts_with('<'))
            fail("this is XML, perhaps a Gambit workbook; export the game from Gambit as .efg");
        if (!equals_any_case(magic, "efg"))
            fail("an .efg file starts with 'EFG 2 R', but this one starts with " + excerpt(magic));
        if (tokens_.integer("the format version 2") != 2) fail("only EFG version 2 can be read");
        const std::string_view numbers = tokens_.word("the letter R");
        if (!equals_any_case(numbers, "r") && !equals_any_case(numbers, "d"))
            fail("expected R or D after 'EFG 2' but found " + excerpt(numbers));
        tree_.title = unescape(tokens_.quoted("the title in quotes"));
        tokens_.brace('{', "'{' and the players' names");
        while (tokens_.next_is('"')) {
            if (tree_.players() == limits_.max_players)
                fail(past_limit("the game", limits_.max_players, "players", "max_players"));
            tree_.player_names.push_back(unescape(tokens_.quoted("")));
        }
        tokens_.brace('}', "a player's name in quotes or '}'");
        if (tree_.players() == 0) fail("the game has no players");
        if (tokens_.next_is('"')) tree_.comment = unescape(tokens_.quoted(""));
        infosets_.resize(tree_.player_names.size() + 1);
    }

    void read_nodes() {
        for (Index node = 0; node < nodes_; ++node) {
            if (tokens_.at_end())
                fail_at(tokens_.line(), "the file ends before the tree is complete (at least " +
                                            to_string(nodes_ - node) +
                                            " more node(s) must follow)");
            read_node();
        }
        if (!tokens_.at_end())
            fail_at(tokens_.line(), "the tree is already complete, but the file goes on");
    }

    void read_node() {
        line_ = tokens_.line();
        line_of_node_.push_back(line_);
        const auto [kind, label] = read_kind_and_label();
        label_of_node_.push_back(label);
        const Index infoset = kind == 't' ? kNone : read_infoset(kind == 'c' ? kChance : player());
        if (infoset != kNone) {
            check_room(tree_.width(infoset));
            nodes_ += tree_.width(infoset);
        }
        infoset_of_node_.push_back(infoset);
        outcome_of_node_.push_back(read_outcome());
    }

    std::pair<int, Index> read_kind_and_label() {
        // Nearly every node of a large file starts in one of these two ways.
        if (tokens_.take_if(R"(t "")")) return {'t', 0};
        if (tokens_.take_if(R"(p "")")) return {'p', 0};
        const std::string_view word = tokens_.word("a node (c, p or t)");
        const int kind = word.size() == 1 ? word[0] | 0x20 : 0;
        if (kind != 'c' && kind != 'p' && kind != 't')
            fail("expected a node (c, p or t) but found " + excerpt(word));
        return {kind, texts_.add_label(tokens_.quoted("the node's name in quotes"))};
    }

    // Every action promises a node, so a game is refused well before all its nodes are read.
    void check_room(Index actions) const {
        if (actions > limits_.max_nodes - nodes_)
            fail(past_limit("the game", limits_.max_nodes, "nodes", "max_nodes"));
    }

    Index player() {
        const std::int64_t number = tokens_.integer("a player number");
        if (number < 1 || number > tree_.players())
            fail("there is no player " + to_string(number) + "; the header lists players 1 to " +
                 to_string(tree_.players()));
        return Index(number);
    }

    Index read_infoset(Index player) {
        const std::int64_t number = tokens_.integer("an information set number");
        Definitions& definitions = infosets_[player];
        Definition& known = definitions[number];
        if (tokens_.take_if(definitions.raw_text(known))) return known.index;
        const auto name = [&] {
            return "information set " + to_string(number) + " of " +
                   (player == kChance ? "chance" : "player " + to_string(player));
        };
        const Tokenizer::Place start = tokens_.place();
        const Index label = optional_label();
        if (!tokens_.next_is('{')) {
            if (tokens_.at_end()) tokens_.expected("the list of actions");
            return recall(known, name, "actions");
        }
        read_actions(player);
        if (known.index != kNone) {
            const bool same = player == kChance ? same_numbers(text_of_probability_,
                                                               tree_.first_action[known.index],
                                                               tree_.width(known.index))
                                                : same_names(known, label, name);
            if (same) definitions.keep_raw_text(known, tokens_.since(start));
            if (same || player != kChance) return known.index;
        }
        if (player == kChance)
            check_probabilities(texts_, copied(numbers_, now_), line_, warnings_);
        if (known.index != kNone) {
            known.ambiguous = true;
            warn(WarningKind::kChanceNumber, [&] {
                return name() + " had other probabilities on line " + to_string(known.line) +
                       "; each node keeps its own";
            });
        }
        known = {number, add_infoset(player, number, label), line_, kNone, known.ambiguous};
        return known.index;
    }

    void read_actions(Index player) {
        actions_.clear();
        numbers_.clear();
        tokens_.brace('{', "");
        while (tokens_.next_is('"')) {
            check_room(actions_.size() + 1);
            actions_.push_back(texts_.add_label(tokens_.quoted("")));
            if (player == kChance) numbers_.push_back(read_number("a probability"));
        }
        tokens_.brace('}', player == kChance
                               ? "an action's name in quotes or '}' (decimals need a point)"
                               : "an action's name in quotes or '}'");
        if (actions_.size() == 0) fail("the list of actions is empty");
    }

    // Whether a set is described as before, with no warning. Fails if it cannot be the same set.
    bool same_names(const Definition& known, Index label, const auto& name) {
        const Index first = tree_.first_action[known.index], width = tree_.width(known.index);
        const auto earlier = [&] { return " on line " + to_string(known.line); };
        before_.clear();
        for (Index a = first; a < first + width; ++a) before_.push_back(label_of_action_[a]);
        const bool alike = same_actions(texts_, copied(actions_, now_), before_, line_, known.line,
                                        name, warnings_);
        const bool relabelled = label != 0 && label != tree_.label_of_infoset[known.index];
        if (relabelled)
            warn(WarningKind::kInfosetLabel, [&] {
                return name() + " had another name" + earlier() +
                       "; the number makes it the same set";
            });
        return alike && !relabelled;
    }

    static const Indices& copied(const Column& column, Indices& copy) {
        copy.resize(column.size());
        for (Index i = 0; i < column.size(); ++i) copy[i] = column[i];
        return copy;
    }

    Index add_infoset(Index player, std::int64_t number, Index label) {
        tree_.player_of_infoset.push_back(player);
        tree_.number_of_infoset.push_back(number);
        tree_.label_of_infoset.push_back(label);
        for (Index a = 0; a < actions_.size(); ++a) {
            label_of_action_.push_back(actions_[a]);
            text_of_probability_.push_back(player == kChance ? numbers_[a] : 0);
        }
        tree_.first_action.push_back(label_of_action_.size());
        return tree_.infosets() - 1;
    }

    Index read_outcome() {
        const std::int64_t number = tokens_.integer("an outcome number");
        if (number == 0 && !tokens_.next_is('"') && !tokens_.next_is('{')) return kNone;
        Definition& known = outcomes_[number];
        if (tokens_.take_if(outcomes_.raw_text(known))) return known.index;
        const auto name = [&] { return "outcome " + to_string(number); };
        const Tokenizer::Place start = tokens_.place();
        const Index label = optional_label(), players = tree_.players();
        if (!tokens_.next_is('{')) return number == 0 ? kNone : recall(known, name, "payoffs");
        read_payoffs();
        if (known.index != kNone && same_numbers(text_of_payoff_, known.index * players, players)) {
            outcomes_.keep_raw_text(known, tokens_.since(start));
            return known.index;
        }
        if (number == 0) {
            warn(WarningKind::kOutcomeNumber,
                 [] { return "outcome 0 means no payoff, but the payoffs given are used"; });
        } else if (known.index != kNone) {
            known.ambiguous = true;
            warn(WarningKind::kOutcomeNumber, [&] {
                return name() + " had other payoffs on line " + to_string(known.line) +
                       "; each node keeps its own";
            });
        }
        known = {number, add_outcome(label), line_, kNone, known.ambiguous};
        return known.index;
    }

    void read_payoffs() {
        const Index players = tree_.players();
        numbers_.clear();
        tokens_.brace('{', "");
        // A list that is too long is followed only far enough to make a helpful message.
        while (!tokens_.next_is('}') && numbers_.size() - players < kSurplusCounted)
            numbers_.push_back(read_number("a payoff or '}'"));
        if (numbers_.size() == players) return tokens_.brace('}', "");
        fail(std::string("the outcome has ") + (tokens_.next_is('}') ? "" : "over ") +
             to_string(numbers_.size()) + " payoff(s) for " + to_string(players) + " player(s)" +
             (numbers_.size() > players
                  ? "; a comma separates payoffs, so write 1.5 and 1000, not 1,5 or 1,000"
                  : ""));
    }

    Index add_outcome(Index label) {
        if (numbers_.size() > limits_.max_payoffs() - text_of_payoff_.size())
            fail(limits_.past_payoffs());
        for (Index i = 0; i < numbers_.size(); ++i) text_of_payoff_.push_back(numbers_[i]);
        label_of_outcome_.push_back(label);
        return label_of_outcome_.size() - 1;
    }

    // The meaning of a number that comes without its description.
    Index recall(const Definition& known, const auto& name, const char* content) const {
        if (known.index == kNone) fail(name() + " is used before its " + content + " are given");
        if (known.ambiguous) fail(name() + " has had several meanings, so give its " + content);
        return known.index;
    }

    // Whether the numbers just read are certainly those stored from `first` on.
    bool same_numbers(const Column& stored, Index first, Index size) const {
        if (numbers_.size() != size) return false;
        for (Index i = 0; i < size; ++i) {
            if (stored[first + i] == numbers_[i]) continue;
            const Index before = stored[first + i], now = numbers_[i];
            // Equal doubles that are spelled this briefly are equal numbers.
            if (texts_.value(before) != texts_.value(now) || texts_[before].size() > 12 ||
                texts_[now].size() > 12)
                return false;
        }
        return true;
    }

    Index read_number(const char* what) {
        const Index line = tokens_.line();
        return texts_.add_number(tokens_.word(what), line);
    }

    Index optional_label() {
        return tokens_.next_is('"') ? texts_.add_label(tokens_.quoted("")) : 0;
    }

    Tree take_tree() {
        infosets_.clear();
        outcomes_ = {};
        tree_.infoset_of_node = infoset_of_node_.take();
        tree_.outcome_of_node = outcome_of_node_.take();
        tree_.label_of_node = label_of_node_.take();
        tree_.line_of_node = line_of_node_.take();
        tree_.label_of_action = label_of_action_.take();
        tree_.text_of_probability = text_of_probability_.take();
        tree_.probability_of_action = texts_.values(tree_.text_of_probability);
        tree_.label_of_outcome = label_of_outcome_.take();
        tree_.text_of_payoff = text_of_payoff_.take();
        tree_.payoffs = texts_.values(tree_.text_of_payoff);
        tree_.texts = texts_.take();
        return std::move(tree_);
    }

    void warn(WarningKind kind, const auto& message) { warnings_.add(kind, line_, message); }

    [[noreturn]] void fail(const std::string& cause) const { fail_at(line_, cause); }

    const ReadingLimits limits_;
    Tokenizer tokens_;
    Texts texts_;
    Tree tree_;  // the columns and the texts join it at the end
    Column infoset_of_node_, outcome_of_node_, label_of_node_, line_of_node_;
    Column label_of_action_, text_of_probability_, label_of_outcome_, text_of_payoff_;
    Index nodes_ = 1;                    // those read, and those that their actions promise
    Index line_ = 1;                     // where the node being read starts
    std::vector<Definitions> infosets_;  // by player
    Definitions outcomes_;
    Column actions_, numbers_;  // the texts of the list just read
    Indices now_, before_;      // contiguous copies of such lists
    Warnings warnings_;
};

}  // namespace

Reading read_efg(TextSource source, const ReadingLimits& limits) {
    return Reader(std::move(source), limits).read();
}

}  // namespace efgbnb
