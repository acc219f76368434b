// Binds the best response that is found flop by flop.
#include "bindings/cards.h"
#include "cards/evaluation/evaluator.h"

namespace efgbnb {
namespace {

std::unique_ptr<Evaluator> on_dealt_boards(const Dealing& dealing, const std::string& ranking,
                                           const Betting& betting, Index seat,
                                           const py::tuple& given_maps, const py::handle& strategy,
                                           double most_in_double, const Stop& stop) {
    if (seat != 0 && seat != 1) throw py::value_error("no such seat");
    if (betting.rounds != dealing.rounds()) throw py::value_error("the numbers of rounds differ");
    const auto maps = maps_for(dealing, given_maps);
    Indices sizes;
    for (const BucketMap* map : maps) sizes.push_back(map ? map->size : 1);
    const GivenWeights given(strategy, StrategyLayout(betting, seat, sizes).size());
    const Ranking order = ranking_named(ranking);
    return without_gil([&] {
        const auto deals = std::make_shared<Deals>(std::make_shared<Dealing>(dealing), order);
        return std::make_unique<Evaluator>(deals, betting, seat, maps, *given.weights,
                                           most_in_double, stop);
    });
}

Reals matrix_for(const FlopWalker& walker, const py::handle& given, const char* name) {
    return to_reals(given, walker.evaluator.rows() * walker.evaluator.columns(), name);
}

}  // namespace

void bind_evaluator(py::module_& module) {
    py::class_<Evaluator>(module, "Evaluator")
        .def(py::init(&on_dealt_boards), py::keep_alive<1, 6>())
        // On stored boards.
        .def(py::init([](const PlayerView& view, const py::handle& strategy, const Stop& stop) {
                 const GivenWeights given(strategy, view.layout.size());
                 return without_gil(
                     [&] { return std::make_unique<Evaluator>(view, *given.weights, stop); });
             }),
             py::keep_alive<1, 2>())
        .def_property_readonly("flops", method(&Evaluator::flops))
        .def_property_readonly("flop_round", method(&Evaluator::flop_round))
        .def_property_readonly("cells",
                               [](const Evaluator& self) { return self.rows() * self.columns(); })
        .def_property_readonly("is_single", method(&Evaluator::is_single));
    py::class_<FlopWalker>(module, "FlopWalker")
        .def(py::init<const Evaluator&, const Stop&>(), py::keep_alive<1, 2>(),
             py::keep_alive<1, 3>())
        .def("values",
             [](FlopWalker& self, Index first, Index end) {
                 return to_array(without_gil([&] { return self.values({first, end}); }));
             })
        .def("chances",
             [](FlopWalker& self, Index first, Index end) {
                 return to_array(without_gil([&] { return self.chances({first, end}); }));
             })
        .def("value",
             [](FlopWalker& self, const py::handle& given) {
                 const Reals values = matrix_for(self, given, "values");
                 return without_gil([&] { return self.value(values); });
             })
        .def("bounds", [](FlopWalker& self, const py::handle& given, const py::handle& walked) {
            const Reals values = matrix_for(self, given, "values");
            const Reals chances = walked.is_none() ? Reals() : matrix_for(self, walked, "chances");
            return without_gil([&] { return self.bounds(values, chances); });
        });
    refuse_unconstructed<Evaluator, FlopWalker>();
}

}  // namespace efgbnb
