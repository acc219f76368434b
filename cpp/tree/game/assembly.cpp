#include "tree/game/assembly.h"

#include <map>
#include <set>

#include "tree/game/text_index.h"

namespace efgbnb {
namespace {

std::vector<std::int64_t> infoset_numbers(const std::vector<InfosetSpec>& infosets) {
    std::set<std::pair<Index, std::int64_t>> taken;
    for (const InfosetSpec& set : infosets) taken.emplace(set.player, set.number);
    std::map<Index, std::int64_t> last_of_player;
    std::vector<std::int64_t> numbers;
    for (const InfosetSpec& set : infosets) {
        std::int64_t& last = last_of_player[set.player];
        if (set.number == kNone) {
            ++last;
            while (taken.contains({set.player, last})) ++last;
        }
        numbers.push_back(set.number == kNone ? last : set.number);
    }
    return numbers;
}

}  // namespace

void assemble(Tree& tree, const std::vector<InfosetSpec>& infosets,
              const std::vector<std::string>& payoff_spellings) {
    if (tree.players() == 0) throw InputError("there is no player");
    // A batch's records keep a digest of the texts, so the order of storing them must not change.
    TextIndex texts(tree);
    const auto store = [&](Indices& indices, const std::string& text) {
        indices.push_back(texts.add(text));
    };
    for (const InfosetSpec& set : infosets) store(tree.label_of_infoset, set.label);
    for (const InfosetSpec& set : infosets)
        for (const std::string& action : set.actions) store(tree.label_of_action, action);
    for (const InfosetSpec& set : infosets) {
        tree.player_of_infoset.push_back(set.player);
        tree.first_action.push_back(tree.first_action.back() + count(set.actions));
        for (double probability : set.probabilities)
            tree.probability_of_action.push_back(probability);
        for (const std::string& text : set.spellings) store(tree.text_of_probability, text);
        tree.probability_of_action.resize(tree.first_action.back());
        tree.text_of_probability.resize(tree.first_action.back());
    }
    for (const std::string& text : payoff_spellings) store(tree.text_of_payoff, text);

    tree.number_of_infoset = infoset_numbers(infosets);
    tree.label_of_node.resize(tree.nodes());
    tree.line_of_node.resize(tree.nodes());
    tree.label_of_outcome.resize(tree.payoffs.size() / tree.players());
    tree.validate();
}

}  // namespace efgbnb
