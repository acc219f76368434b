#include "efg/reader.h"

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <map>
#include <unordered_map>

#include "efg/number.h"
#include "efg/tokenizer.h"

namespace efgbnb {
namespace {

using std::to_string;

bool equals_any_case(std::string_view word, std::string_view lower) {
    return std::ranges::equal(word, lower,
                              [](unsigned char a, char b) { return std::tolower(a) == b; });
}

// What a number in the file stands for. Files repeat a description word for word at every use, so
// comparing the raw text spares parsing it again.
struct Definition {
    Index index = kNone, line = 0;
    bool ambiguous = false;  // the number was given different meanings
    std::string_view raw;
};

// Numbers are nearly always small and dense, but need not be.
class Definitions {
  public:
    Definition& operator[](std::int64_t number) {
        if (number < count(dense_)) return dense_[number];
        if (!sparse_.empty() || number > 2 * std::int64_t(dense_.size()) + 65536)
            return sparse_[number];
        dense_.resize(number + 1);
        return dense_[number];
    }

  private:
    std::vector<Definition> dense_;
    std::unordered_map<std::int64_t, Definition> sparse_;
};

enum class Guess { kRounded, kChanceNumber, kOutcomeNumber, kInfosetLabel, kActionLabel };

class Reader {
  public:
    explicit Reader(std::string_view text) : tokens_(text) {}

    Reading read() {
        read_header();
        for (std::int64_t awaited = 1; awaited > 0; --awaited) {
            if (tokens_.at_end())
                fail_at(tokens_.line(), "the file ends before the tree is complete (at least " +
                                            to_string(awaited) + " more node(s) must follow)");
            awaited += read_node();
        }
        if (!tokens_.at_end())
            fail_at(tokens_.line(), "the tree is already complete, but the file goes on");
        Reading reading{std::move(tree_), {}};
        for (auto& [kind, guess] : guesses_) {
            if (guess.second > 1) guess.first += " (" + to_string(guess.second) + " such cases)";
            reading.warnings.push_back(guess.first);
        }
        return reading;
    }

  private:
    struct Spelling {
        Number number;
        Index text;
    };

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
        while (tokens_.next_is('"')) tree_.player_names.push_back(unescape(tokens_.quoted("")));
        tokens_.brace('}', "a player's name in quotes or '}'");
        if (tree_.players() == 0) fail("the game has no players");
        if (tokens_.next_is('"')) tree_.comment = unescape(tokens_.quoted(""));
        infosets_.resize(tree_.players() + 1);
    }

    // Returns the number of children.
    Index read_node() {
        line_ = tokens_.line();
        const std::string_view word = tokens_.word("a node (c, p or t)");
        const int kind = word.size() == 1 ? word[0] | 0x20 : 0;
        if (kind != 'c' && kind != 'p' && kind != 't')
            fail("expected a node (c, p or t) but found " + excerpt(word));
        tree_.line_of_node.push_back(line_);
        tree_.label_of_node.push_back(intern(tokens_.quoted("the node's name in quotes")));
        const Index infoset = kind == 't' ? kNone : read_infoset(kind == 'c' ? kChance : player());
        tree_.infoset_of_node.push_back(infoset);
        tree_.outcome_of_node.push_back(read_outcome());
        return infoset == kNone ? 0 : tree_.width(infoset);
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
        Definition& known = infosets_[player][number];
        if (tokens_.take_if(known.raw)) return known.index;
        const auto name = [&] {
            return "information set " + to_string(number) + " of " +
                   (player == kChance ? "chance" : "player " + to_string(player));
        };
        const std::size_t start = tokens_.position();
        const Index label = optional_label();
        if (!tokens_.next_is('{')) {
            if (tokens_.at_end()) tokens_.expected("the list of actions");
            return recall(known, name(), "actions");
        }
        read_actions(player);
        if (known.index != kNone) {
            if (player != kChance) {
                check_same_infoset(known, label, name());
                return known.index;
            }
            if (same_numbers(tree_.probability_of_action, tree_.text_of_probability,
                             tree_.first_action[known.index], tree_.width(known.index)))
                return known.index;
            known.ambiguous = true;
            guess(Guess::kChanceNumber, name() + " had other probabilities on line " +
                                            to_string(known.line) + "; each node keeps its own");
        }
        known = {add_infoset(player, number, label), line_, known.ambiguous, tokens_.since(start)};
        return known.index;
    }

    void read_actions(Index player) {
        actions_.clear(), numbers_.clear();
        tokens_.brace('{', "");
        while (tokens_.next_is('"')) {
            actions_.push_back(intern(tokens_.quoted("")));
            if (player == kChance) read_number("a probability");
        }
        tokens_.brace('}', player == kChance
                               ? "an action's name in quotes or '}' (decimals need a point)"
                               : "an action's name in quotes or '}'");
        if (actions_.empty()) fail("the list of actions is empty");
        if (player == kChance) check_probabilities();
    }

    void check_probabilities() {
        std::vector<const Number*> probabilities;
        double sum = 0;
        for (const Spelling* spelling : numbers_) {
            if (spelling->number.value < 0)
                fail("the chance probability " + excerpt(spelling->number.text) + " is negative");
            probabilities.push_back(&spelling->number);
            sum += spelling->number.value;
        }
        const ChanceSum verdict = classify_sum(probabilities, sum);
        if (verdict == ChanceSum::kRounded)
            guess(Guess::kRounded,
                  "the chance probabilities miss 1 by rounding and were renormalised");
        if (verdict != ChanceSum::kWrong) return;
        char total[32];
        std::snprintf(total, sizeof total, "%.15g", sum);
        fail(std::string("the chance probabilities sum to ") + total + ", not 1");
    }

    void check_same_infoset(const Definition& known, Index label, const std::string& name) {
        const std::span first(tree_.label_of_action.data() + tree_.first_action[known.index],
                              tree_.width(known.index));
        const std::string earlier = " on line " + to_string(known.line);
        if (first.size() != actions_.size())
            fail(name + " has " + to_string(actions_.size()) + " actions here but " +
                 to_string(first.size()) + earlier);
        bool renamed = false;
        for (std::size_t a = 0; a < first.size(); ++a) {
            if (actions_[a] == first[a] || actions_[a] == 0) continue;
            if (std::ranges::find(first, actions_[a]) != first.end())
                fail(name + " lists the action " + excerpt(tree_.texts[actions_[a]]) +
                     " in another position than" + earlier);
            renamed = true;
        }
        if (renamed)
            guess(Guess::kActionLabel,
                  name + " had other action names" + earlier + "; actions are matched by position");
        if (label != 0 && label != tree_.label_of_infoset[known.index])
            guess(Guess::kInfosetLabel,
                  name + " had another name" + earlier + "; the number makes it the same set");
    }

    Index add_infoset(Index player, std::int64_t number, Index label) {
        tree_.player_of_infoset.push_back(player);
        tree_.number_of_infoset.push_back(number);
        tree_.label_of_infoset.push_back(label);
        for (std::size_t a = 0; a < actions_.size(); ++a) {
            tree_.label_of_action.push_back(actions_[a]);
            tree_.probability_of_action.push_back(player == kChance ? numbers_[a]->number.value
                                                                    : 0);
            tree_.text_of_probability.push_back(player == kChance ? numbers_[a]->text : 0);
        }
        tree_.first_action.push_back(count(tree_.label_of_action));
        return tree_.infosets() - 1;
    }

    Index read_outcome() {
        const std::int64_t number = tokens_.integer("an outcome number");
        if (number == 0 && !tokens_.next_is('"') && !tokens_.next_is('{')) return kNone;
        Definition& known = outcomes_[number];
        if (tokens_.take_if(known.raw)) return known.index;
        const std::size_t start = tokens_.position();
        const Index label = optional_label(), players = tree_.players();
        if (!tokens_.next_is('{'))
            return number == 0 ? kNone : recall(known, "outcome " + to_string(number), "payoffs");
        read_payoffs();
        if (known.index != kNone &&
            same_numbers(tree_.payoffs, tree_.text_of_payoff, known.index * players, players))
            return known.index;
        if (number == 0) {
            guess(Guess::kOutcomeNumber,
                  "outcome 0 means no payoff, but the payoffs given are used");
        } else if (known.index != kNone) {
            known.ambiguous = true;
            guess(Guess::kOutcomeNumber, "outcome " + to_string(number) +
                                             " had other payoffs on line " + to_string(known.line) +
                                             "; each node keeps its own");
        }
        known = {count(tree_.label_of_outcome), line_, known.ambiguous, tokens_.since(start)};
        tree_.label_of_outcome.push_back(label);
        for (const Spelling* spelling : numbers_) {
            tree_.payoffs.push_back(spelling->number.value);
            tree_.text_of_payoff.push_back(spelling->text);
        }
        return known.index;
    }

    void read_payoffs() {
        numbers_.clear();
        tokens_.brace('{', "");
        while (!tokens_.next_is('}')) read_number("a payoff or '}'");
        tokens_.brace('}', "");
        if (count(numbers_) == tree_.players()) return;
        fail("the outcome has " + to_string(numbers_.size()) + " payoff(s) for " +
             to_string(tree_.players()) + " player(s)" +
             (count(numbers_) > tree_.players()
                  ? "; a comma separates payoffs, so write 1.5 and 1000, not 1,5 or 1,000"
                  : ""));
    }

    // The meaning of a number that comes without its description.
    Index recall(const Definition& known, const std::string& name, const char* content) const {
        if (known.index == kNone) fail(name + " is used before its " + content + " are given");
        if (known.ambiguous) fail(name + " has had several meanings, so give its " + content);
        return known.index;
    }

    // Whether the numbers just read are, beyond doubt, those stored from `first` on.
    bool same_numbers(const Reals& values, const Indices& texts, Index first, Index size) const {
        // Equal doubles that are spelled this briefly are equal numbers.
        const auto brief = [&](Index text) { return tree_.texts[text].size() <= 12; };
        if (count(numbers_) != size) return false;
        for (Index i = 0; i < size; ++i) {
            const Index old_text = texts[first + i], new_text = numbers_[i]->text;
            if (old_text == new_text) continue;
            if (values[first + i] != numbers_[i]->number.value || !brief(old_text) ||
                !brief(new_text))
                return false;
        }
        return true;
    }

    void read_number(const char* what) {
        const Index line = tokens_.line();
        const std::string_view word = tokens_.word(what);
        auto found = spellings_.find(word);
        if (found == spellings_.end()) {
            found = spellings_.emplace(word, Spelling{parse_number(word, line), count(tree_.texts)})
                        .first;
            tree_.texts.push_back(found->second.number.text);
        }
        numbers_.push_back(&found->second);
    }

    Index optional_label() { return tokens_.next_is('"') ? intern(tokens_.quoted("")) : 0; }

    Index intern(std::string_view content) {
        if (content.empty()) return 0;
        const auto [entry, added] = labels_.try_emplace(content, count(tree_.texts));
        if (added) tree_.texts.push_back(unescape(content));
        return entry->second;
    }

    void guess(Guess kind, const std::string& message) {
        auto& [first, times] = guesses_[kind];
        if (times++ == 0) first = "line " + to_string(line_) + ": " + message;
    }

    [[noreturn]] void fail(const std::string& cause) const { fail_at(line_, cause); }

    Tokenizer tokens_;
    Tree tree_;
    Index line_ = 1;                     // where the node being read starts
    std::vector<Definitions> infosets_;  // by player
    Definitions outcomes_;
    std::unordered_map<std::string_view, Index> labels_;
    std::unordered_map<std::string_view, Spelling> spellings_;
    Indices actions_;                       // of the list just read
    std::vector<const Spelling*> numbers_;  // likewise
    std::map<Guess, std::pair<std::string, std::int64_t>> guesses_;
};

}  // namespace

Reading read_efg(std::string_view text) { return Reader(text).read(); }

}  // namespace efgbnb
