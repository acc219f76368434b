// Binds a card game's form, and the passes that evaluate strategies on it.
#include <numeric>

#include "bindings/cards.h"
#include "cards/passes/seat_play.h"

namespace efgbnb {
namespace {

Buckets buckets_of(const CardForm& form, const std::vector<py::object>& given) {
    std::vector<Indices> buckets;
    for (const py::object& round : given)
        buckets.push_back(round.is_none() ? Indices() : checked_vector<Index>(round, "buckets"));
    return without_gil([&] { return Buckets(*form.deals, buckets); });
}

// A seat's buckets by round, and its locked probabilities by node. See the constructor of Locks.
using GivenLocks = std::pair<std::vector<py::object>, std::vector<py::object>>;

Locks locks_of(const CardForm& form, Index seat, const std::optional<GivenLocks>& given) {
    if (!given) return {};
    Buckets buckets = buckets_of(form, given->first);
    std::vector<Reals> rows;
    for (const py::object& node : given->second)
        rows.push_back(node.is_none() ? Reals() : checked_vector<double>(node, "locks"));
    return without_gil([&] {
        return Locks(form.betting, form.blocks, seat, std::move(buckets), std::move(rows));
    });
}

void bind_card_form(py::module_& module) {
    py::class_<CardForm>(module, "CardForm")
        .def(py::init([](std::shared_ptr<Deals> deals, const Betting& betting) {
            if (!deals) throw py::type_error("expected deals");
            if (betting.rounds != count(deals->rounds))
                throw py::value_error("the betting has another number of rounds");
            return without_gil([&] { return std::make_unique<CardForm>(deals, betting); });
        }))
        .def("locked",
             [](const CardForm& self, const std::optional<GivenLocks>& first,
                const std::optional<GivenLocks>& second) {
                 Locks one = locks_of(self, 0, first), two = locks_of(self, 1, second);
                 return std::make_unique<CardForm>(self,
                                                   std::array{std::move(one), std::move(two)});
             })
        .def("rows_of_parallel_boards", [](const CardForm& self) {
            // For each board of the parallel round, how many rows of the last round follow it.
            if (self.parallel_round == kNone) return to_array(Indices());
            Indices first(self.deals->rounds[self.parallel_round].boards() + 1), rows;
            std::iota(first.begin(), first.end(), 0);
            for (Index round = self.parallel_round + 1; round < count(self.deals->rounds); ++round)
                for (Index& board : first)
                    board = self.deals->rounds[round].hands->first_board[board];
            const Indices& first_row = self.deals->rounds.back().first_row;
            for (Index board = 0; board + 1 < count(first); ++board)
                rows.push_back(first_row[first[board + 1]] - first_row[first[board]]);
            return to_array(rows);
        });
    py::class_<PlayerView>(module, "PlayerView")
        .def(py::init([](const CardForm& form, Index seat, const std::vector<py::object>& given) {
                 if (seat != 0 && seat != 1) throw py::value_error("no such seat");
                 Buckets buckets = buckets_of(form, given);
                 return without_gil(
                     [&] { return std::make_unique<PlayerView>(form, seat, std::move(buckets)); });
             }),
             py::keep_alive<1, 2>())
        // With a bucket for each hand in the seat's range.
        .def(py::init([](const CardForm& form, Index seat) {
                 if (seat != 0 && seat != 1) throw py::value_error("no such seat");
                 return without_gil([&] {
                     return std::make_unique<PlayerView>(form, seat, Buckets(*form.deals, seat));
                 });
             }),
             py::keep_alive<1, 2>());
    module.def("are_weights", [](const py::array& given) {
        try {
            GivenWeights(given, given.size());
        } catch (const InputError&) {
            return false;
        }
        return true;
    });
    module.def("choose_kernels", &choose_kernels);
}

void bind_whole_passes(py::module_& module) {
    py::class_<Passes>(module, "Passes")
        .def(py::init([](const CardForm& form, Index threads, const Stop& stop) {
                 if (threads < 1 || threads > 1024)
                     throw py::value_error("threads is out of range");
                 return std::make_unique<Passes>(form, threads, stop);
             }),
             py::keep_alive<1, 2>(), py::keep_alive<1, 4>())
        .def("guarantee",
             [](Passes& self, const PlayerView& view, const py::handle& given) {
                 const GivenWeights its = weights_at(self, view, given);
                 return without_gil([&] { return self.guarantee(view, *its.weights); });
             })
        // By the hands in the responder's range. With a temperature above 0, a soft best response.
        .def("best_response",
             [](Passes& self, const PlayerView& view, const py::handle& given, float temperature) {
                 const GivenWeights its = weights_at(self, view, given);
                 const CardForm& form = self.form;
                 const Index seat = 1 - view.seat;
                 Tiles choices = form.tiles(seat);
                 const auto rule = temperature > 0 ? kernels::Rule::kSoft : kernels::Rule::kBest;
                 without_gil([&] {
                     const SeatPlay play(view, *its.weights);
                     self.respond<double>(seat, nullptr, {rule, &choices, 1, 1, temperature},
                                          *play.player());
                 });
                 return weights_per_hand({form, seat, Buckets(*form.deals, seat)}, choices);
             })
        .def("expected_value",
             [](Passes& self, const PlayerView& one, const py::handle& first, const PlayerView& two,
                const py::handle& second) {
                 if (one.seat == two.seat) throw py::value_error("both strategies are one seat's");
                 const GivenWeights its = weights_at(self, one, first),
                                    theirs = weights_at(self, two, second);
                 return without_gil(
                     [&] { return self.expected_value(one, *its.weights, two, *theirs.weights); });
             })
        // For tests and benchmarks: counterfactual values by action, in single precision, against a
        // response or against a strategy.
        .def("against_response",
             [](Passes& self, const PlayerView& view, const py::handle& given, float temperature,
                bool by_reach) {
                 const Reals behaviour = behaviour_at(self, view, given);
                 Tiles choices = self.form.tiles(1 - view.seat, nullptr, false);
                 const auto rule = temperature > 0 ? kernels::Rule::kSoft : kernels::Rule::kBest;
                 Reals cfvs;
                 const double value = without_gil([&] {
                     return self.against_response<float>(
                         view, behaviour, {rule, &choices, 1, 1, temperature}, &cfvs, by_reach);
                 });
                 return std::pair(value, to_array(cfvs));
             })
        .def("cfvs", [](Passes& self, const PlayerView& one, const py::handle& first,
                        const PlayerView& two, const py::handle& second) {
            if (one.seat == two.seat) throw py::value_error("both strategies are one seat's");
            const Reals its = behaviour_at(self, one, first),
                        theirs = behaviour_at(self, two, second);
            return to_array(without_gil([&] {
                Table<float> plan, other_plan;
                fill_realization_plan(one, its, plan);
                fill_realization_plan(two, theirs, other_plan);
                PlayBuckets<float> other(self.form, two.seat, two.buckets, other_plan, false);
                return action_cfvs(one, its,
                                   self.accumulate_cfvs<float>(one.seat, one.buckets, &plan, false,
                                                               nullptr, other),
                                   false);
            }));
        });
}

}  // namespace

void bind_passes(py::module_& module) {
    bind_card_form(module);
    bind_whole_passes(module);
    refuse_unconstructed<CardForm, PlayerView, Passes>();
}

}  // namespace efgbnb
