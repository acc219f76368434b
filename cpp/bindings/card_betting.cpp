// Binds the betting: its rules, its size and its tree; and a card game written out as a tree.
#include "bindings/cards.h"
#include "cards/expansion.h"

namespace efgbnb {
namespace {

// The members of BetSizes, SeatBets and RoundRules, in their order.
using GivenSizes = std::tuple<Reals, Reals, Indices, double>;
using GivenSeat = std::tuple<Index, double, GivenSizes, GivenSizes, GivenSizes>;
using GivenRound = std::tuple<double, Index, GivenSeat, GivenSeat>;

BetSizes bet_sizes(const GivenSizes& given) {
    const auto& [pot_fractions, multiples, geometric, all_in] = given;
    return {pot_fractions, multiples, geometric, all_in};
}

SeatBets seat_bets(const GivenSeat& given) {
    const auto& [max_raises, threshold, bet, raise, donk] = given;
    return {max_raises, threshold, bet_sizes(bet), bet_sizes(raise), bet_sizes(donk)};
}

BettingRules checked_rules(const std::vector<GivenRound>& rounds, std::array<double, 2> blinds,
                           double stack, bool no_limit, std::array<bool, 2> all_in_by_blind,
                           bool old_betting) {
    BettingRules rules{{}, blinds, stack, no_limit, all_in_by_blind, old_betting};
    for (const auto& [size, first_seat, one, two] : rounds)
        rules.rounds.push_back({size, first_seat, {seat_bets(one), seat_bets(two)}});
    rules.validate();
    return rules;
}

void bind_rules(py::module_& module) {
    py::class_<RoundCounts>(module, "RoundCounts")
        .def_readonly("decisions", &RoundCounts::decisions)
        .def_readonly("actions", &RoundCounts::actions)
        .def_readonly("endings", &RoundCounts::endings)
        .def_readonly("lines", &RoundCounts::lines);
    py::class_<BettingCounts>(module, "BettingCounts")
        .def_readonly("rounds", &BettingCounts::rounds)
        .def_readonly("stake", &BettingCounts::stake)
        .def_readonly("complete", &BettingCounts::complete);
    py::class_<BettingRules>(module, "BettingRules")
        .def(py::init(&checked_rules))
        .def("reaches_action_limit", method(&BettingRules::reaches_action_limit))
        .def("count", &count_betting, WithoutGil());
}

Tree expanded(const Betting& betting, const Hands& last, const std::string& ranking,
              const py::dict& fields, const py::function& infosets) {
    Tree tree;
    tree.title = fields["title"].cast<py::str>();
    tree.player_names = fields["player_names"].cast<std::vector<std::string>>();
    tree.texts = fields["texts"].cast<std::vector<std::string>>();
    const ExpansionInput input{
        fields["card_names"].cast<std::vector<std::string>>(),
        checked_reals(fields["probabilities"], "probabilities"),
        checked_vector<Index>(fields["text_of_probability"], "text_of_probability"),
        [&](Index node, const Indices& hands) -> HandInfosets {
            const py::gil_scoped_acquire acquire;
            const py::tuple found = infosets(node, to_array(hands));
            return {checked_vector<std::int64_t>(found[0], "numbers"),
                    found[1].cast<std::vector<std::string>>()};
        }};
    without_gil([&] { expand(tree, betting, last, ranking_named(ranking), input); });
    return tree;
}

}  // namespace

void bind_betting(py::module_& module) {
    bind_rules(module);
    py::class_<Betting> betting(module, "Betting");
    betting
        .def(py::init([](const BettingRules& rules, const Stop& stop) {
            return without_gil([&] { return std::make_unique<Betting>(rules, stop); });
        }))
        .def("texts", method(&Betting::texts))
        .def("moves", [](const Betting& self) { return self.move; });
    def_view(betting, "parent", &Betting::parent);
    def_view(betting, "round", &Betting::round);
    def_view(betting, "mover", &Betting::mover);
    def_view(betting, "stake", &Betting::stake);
    refuse_unconstructed<RoundCounts, BettingCounts, BettingRules, Betting>();
    module.def("expand", &expanded);
}

}  // namespace efgbnb
