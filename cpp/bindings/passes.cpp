#include "bindings/checked.h"
#include "card_solver/solver.h"

namespace efgbnb {
namespace {

void require_form(const Passes& passes, const Seating& seating) {
    if (&passes.form != &seating.form) throw py::value_error("the seating is for another form");
}

Reals behaviour_at(const Passes& passes, const Seating& seating, const py::handle& given) {
    require_form(passes, seating);
    const ActionSets sets = seating.places.sets(seating.form.betting);
    Reals behaviour = to_reals(given, sets.actions(), "behaviour");
    sets.normalise(behaviour, sets.uniform_behaviour());
    return behaviour;
}

Array<float> weights_by_hand(const Seating& seating, const Tiles& tiles) {
    // NumPy's zeros take no memory until they are written.
    Array<float> weights =
        py::module_::import("numpy").attr("zeros")(seating.places.size(), "float32");
    const std::span<float> out(weights.mutable_data(), weights.size());
    without_gil([&] { write_weights(seating, tiles, out); });
    return weights;
}

void bind_card_form(py::module_& module) {
    py::class_<CardForm>(module, "CardForm")
        .def(
            py::init([](std::shared_ptr<Deals> deals, const py::handle& parent,
                        const py::handle& round, const py::handle& mover, const py::handle& stake) {
                if (!deals) throw py::type_error("expected deals");
                Betting betting(checked_vector<Index>(parent, "parent"),
                                checked_vector<Index>(round, "round"),
                                checked_vector<Index>(mover, "mover"),
                                checked_reals(stake, "stake"), count(deals->rounds));
                return without_gil(
                    [&] { return std::make_unique<CardForm>(deals, std::move(betting)); });
            }));
    py::class_<Seating>(module, "Seating")
        .def(py::init([](const CardForm& form, Index seat, const std::vector<py::object>& given) {
                 if (seat != 0 && seat != 1) throw py::value_error("no such seat");
                 std::vector<Indices> buckets;
                 for (const py::object& round : given)
                     buckets.push_back(round.is_none() ? Indices()
                                                       : checked_vector<Index>(round, "buckets"));
                 return without_gil([&] {
                     return std::make_unique<Seating>(form, seat, Buckets(*form.deals, buckets));
                 });
             }),
             py::keep_alive<1, 2>());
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
             [](Passes& self, const Seating& seating, const py::handle& given) {
                 const Reals behaviour = behaviour_at(self, seating, given);
                 const double value = without_gil(
                     [&] { return self.answer<double>(seating, behaviour, {}, nullptr); });
                 return std::tuple(self.form.below(value), value, self.form.above(value));
             })
        .def("best_response",
             [](Passes& self, const Seating& seating, const py::handle& given) {
                 const Reals behaviour = behaviour_at(self, seating, given);
                 const CardForm& form = self.form;
                 const Seating other(
                     form, 1 - seating.seat,
                     Buckets(*form.deals, std::vector<Indices>(form.deals->rounds.size())));
                 Tiles choices = form.tiles(other.seat);
                 without_gil([&] {
                     self.answer<double>(seating, behaviour, {.tiles = &choices}, nullptr);
                 });
                 return weights_by_hand(other, choices);
             })
        .def("expected_value",
             [](Passes& self, const Seating& one, const py::handle& first, const Seating& two,
                const py::handle& second) {
                 if (one.seat == two.seat) throw py::value_error("both strategies are one seat's");
                 const Reals its = behaviour_at(self, one, first),
                             theirs = behaviour_at(self, two, second);
                 return without_gil([&] { return self.expected_value(one, its, two, theirs); });
             })
        // For tests and benchmarks: gains by action, in single precision, against a response or
        // against a strategy.
        .def("answer",
             [](Passes& self, const Seating& seating, const py::handle& given, float temperature,
                bool by_reach) {
                 const Reals behaviour = behaviour_at(self, seating, given);
                 Tiles choices = self.form.tiles(1 - seating.seat, nullptr, false);
                 const auto rule = temperature > 0 ? kernels::Rule::kSoft : kernels::Rule::kBest;
                 Reals gains;
                 const double value = without_gil([&] {
                     return self.answer<float>(
                         seating, behaviour, {rule, &choices, 1, 1, temperature}, &gains, by_reach);
                 });
                 return std::pair(value, to_array(gains));
             })
        .def("gains", [](Passes& self, const Seating& one, const py::handle& first,
                         const Seating& two, const py::handle& second) {
            if (one.seat == two.seat) throw py::value_error("both strategies are one seat's");
            const Reals its = behaviour_at(self, one, first),
                        theirs = behaviour_at(self, two, second);
            return to_array(without_gil([&] {
                Table<float> plan, other_plan;
                tabulate(one, its, plan), tabulate(two, theirs, other_plan);
                PlayBuckets<float> other(self.form, two.seat, two.buckets, other_plan, false);
                return action_gains(
                    one, its,
                    self.credit<float>(one.seat, one.buckets, &plan, false, nullptr, other), false);
            }));
        });
}

void bind_card_solver(py::module_& module) {
    py::class_<Proofs>(module, "Proofs")
        .def(py::init([](Passes& passes, const Seating& seating, Bounds& bounds) {
                 require_form(passes, seating);
                 return std::make_unique<Proofs>(passes, seating, bounds);
             }),
             py::keep_alive<1, 2>(), py::keep_alive<1, 3>(), py::keep_alive<1, 4>())
        .def("offer",
             [](Proofs& self, const py::handle& given) {
                 Reals behaviour = to_reals(given, self.sets().actions(), "behaviour");
                 return without_gil([&] { return self.offer(std::move(behaviour)); });
             })
        .def("solve",
             [](Proofs& self, std::uint64_t seed, bool stores_opponent, bool brief) {
                 without_gil([&] { solve_cards(self, {seed, stores_opponent, brief}); });
             })
        .def("weights", [](const Proofs& self) -> py::object {
            if (!self.behaviour().empty()) return to_array(self.behaviour());
            if (self.weights().first.empty()) return py::none();
            return weights_by_hand(self.seating, self.weights());
        });
}

}  // namespace

void bind_passes(py::module_& module) {
    bind_card_form(module);
    bind_whole_passes(module);
    bind_card_solver(module);
    refuse_unconstructed<CardForm, Seating, Passes, Proofs>();
}

}  // namespace efgbnb
