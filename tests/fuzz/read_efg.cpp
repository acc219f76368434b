// A libFuzzer target: the .efg reader, and then all that a solve first does with a game.
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "tree/form/best_response.h"
#include "tree/formats/readers.h"
#include "tree/game/payoff_sums.h"

namespace efgbnb {
namespace {

// Small, so that short inputs pass every limit and move the tokenizer's window many times.
constexpr ReadingLimits kLimits{.max_nodes = 2000,
                                .max_players = 4,
                                .max_token_length = 64,
                                .max_number_length = 40,
                                .max_exponent_length = 9,
                                .max_space = 16};

void check(bool holds, const char* claim) {
    if (holds) return;
    std::fprintf(stderr, "it is not true that %s\n", claim);
    std::abort();
}

struct Attempt {
    std::optional<Tree> tree;
    std::vector<std::string> messages;
};

Attempt attempt(std::string_view text, std::size_t piece) {
    const auto source = [&](std::string& window) {
        const std::string_view next = text.substr(0, piece);
        window += next;
        text.remove_prefix(next.size());
        return !next.empty();
    };
    try {
        Reading reading = read_efg(source, kLimits);
        return {std::move(reading.tree), std::move(reading.warnings)};
    } catch (const InputError& error) {
        return {std::nullopt, {error.what()}};
    }
}

bool same(const Tree& a, const Tree& b) {
    return a.infoset_of_node == b.infoset_of_node && a.outcome_of_node == b.outcome_of_node &&
           a.line_of_node == b.line_of_node && a.label_of_node == b.label_of_node &&
           a.label_of_action == b.label_of_action && a.payoffs == b.payoffs &&
           a.probability_of_action == b.probability_of_action && a.texts == b.texts;
}

void respond(const Tree& tree, Index player) {
    std::optional<SequenceForm> form;
    try {
        form.emplace(tree, player, true);
    } catch (const InputError&) {
        return;  // too many players, or payoffs too large
    }
    const Reals plan = form->own.realization_plan(form->own.uniform_behaviour());
    const Response response = best_response(*form, plan, Stop(), -kInfinity);
    check(response.lower_bound <= response.value, "a guarantee is at most the response's value");
    utility_bounds(*form);
}

void examine(std::string_view text) {
    const Attempt whole = attempt(text, text.size()), cut = attempt(text, 1 + text.size() % 13);
    check(whole.messages == cut.messages && whole.tree.has_value() == cut.tree.has_value() &&
              (!whole.tree || same(*whole.tree, *cut.tree)),
          "the size of the pieces makes no difference");
    if (!whole.tree) return;
    const Tree& tree = *whole.tree;
    tree.validate();  // what the reader accepts must pass, so nothing is caught here
    check(tree.nodes() <= kLimits.max_nodes, "the limit on nodes holds");
    check(depth(tree) < count(parents(tree)), "a path is shorter than the tree");
    unequal_sums(tree, true);
    for (Index player = 1; player <= tree.players(); ++player) {
        recall_of_infosets(index_sequences(tree, player).sequences);
        respond(tree, player);
    }
}

}  // namespace
}  // namespace efgbnb

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    efgbnb::examine({reinterpret_cast<const char*>(data), size});
    return 0;
}
