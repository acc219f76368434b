// Binds the generators of games.
#include "bindings/bindings.h"
#include "tree/generators/one_card_poker.h"
#include "tree/generators/random_game.h"

namespace efgbnb {
namespace {

constexpr Index kFractionsAtOnce = 1024;

Tree generate_poker(const py::str& title, std::vector<std::string> rank_names, Index suits,
                    Indices bet_of_round, Index most_bets, const py::str& bet_name,
                    const py::handle& observations, const py::function& label) {
    OneCardRules rules;
    rules.rank_names = std::move(rank_names);
    rules.suits = suits;
    rules.bet_of_round = std::move(bet_of_round);
    rules.most_bets = most_bets;
    rules.bet_name = bet_name;
    const Indices seen = checked_vector<Index>(observations, "observations");
    const auto labeller = [&](Index observation, const BettingHistory& history) {
        const py::gil_scoped_acquire acquire;
        return std::string(py::str(label(observation, history)));
    };
    Tree tree = without_gil([&] { return one_card_poker(rules, seen, labeller); });
    tree.title = title;
    return tree;
}

Tree generate_at_random(const py::str& title, Index branching, Index depth, Index observations,
                        double merge, double chance, const std::string& opponent,
                        const py::function& fraction) {
    const Recall recall = opponent == "perfect"  ? Recall::kPerfect
                          : opponent == "a-loss" ? Recall::kALoss
                                                 : Recall::kGeneral;
    const auto source = [&] {
        const py::gil_scoped_acquire acquire;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        Reals fractions(kFractionsAtOnce);
        for (double& drawn : fractions) {
            drawn = fraction().cast<double>();
            if (!(0 <= drawn && drawn < 1)) throw py::value_error("a fraction is out of range");
        }
        return fractions;
    };
    const RandomGameSpec spec{branching, depth, observations, merge, chance, recall};
    Tree tree = without_gil([&] { return random_game(spec, source); });
    tree.title = title;
    return tree;
}

}  // namespace

void bind_generators(py::module_& module) {
    module.def("one_card_poker", &generate_poker);
    module.def("random_game", &generate_at_random);
}

}  // namespace efgbnb
