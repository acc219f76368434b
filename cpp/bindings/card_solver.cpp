// Binds the solver of card games, its checkpoints and its remote workers.
#include "bindings/cards.h"
#include "cards/solver/board_worker.h"
#include "cards/solver/solver.h"

namespace efgbnb {
namespace {

void check_boards(const CardForm& form, BoardRange boards) {
    if (form.parallel_round == kNone || boards.first < 0 || boards.first > boards.second ||
        boards.second > form.deals->rounds[form.parallel_round].boards())
        throw py::value_error("no such boards");
}

Index checked_table(Index table) {
    if (table < 0 || table >= RegretTables::kTables) throw py::value_error("no such table");
    return table;
}

// Forwards to the Python object that distributes passes over a cluster.
class PythonRemote : public Remote {
  public:
    PythonRemote(const CardForm& form, py::handle sharing) : form_(form), sharing_(sharing) {}

    bool is_ready(const PassDescription& description) override {
        const py::gil_scoped_acquire gil;
        return sharing_.attr("is_ready")(description.continues()).cast<bool>();
    }

    Outcome distribute(const PassDescription& description, const std::string& message) override {
        const py::gil_scoped_acquire gil;
        auto [answers, left] =
            sharing_.attr("distribute")(py::bytes(message), description.uses_tables())
                .cast<std::pair<std::vector<std::string>, std::vector<BoardRange>>>();
        for (BoardRange boards : left) check_boards(form_, boards);
        return {std::move(answers), std::move(left)};
    }

    void collect(Index table) override {
        const py::gil_scoped_acquire gil;
        sharing_.attr("collect")(std::vector{table});
    }

  private:
    const CardForm& form_;
    const py::handle sharing_;
};

std::vector<std::span<float>> runs_of(RegretTables& regrets, Index table, BoardRange boards,
                                      std::size_t& size) {
    check_boards(regrets.form(), boards);
    auto runs = regrets.runs(checked_table(table), boards);
    for (const auto& run : runs) size += run.size();
    return runs;
}

void bind_regrets(py::module_& module) {
    py::class_<RegretTables>(module, "RegretTables")
        .def_property(
            "iterations", [](const RegretTables& self) { return self.iterations; },
            [](RegretTables& self, Index made) { self.iterations = std::clamp(made, 0, 1 << 30); })
        .def_property_readonly("is_half", method(&RegretTables::is_half))
        .def("widen", method(&RegretTables::widen), WithoutGil())
        .def("first_of_node",
             [](RegretTables& self, Index table) {
                 return to_array(self.layout(checked_table(table)).first_of_node);
             })
        .def("store",
             [](RegretTables& self, Index table, Index first, Index end) {
                 const StrategyLayout& layout = self.layout(checked_table(table));
                 return make_piece(layout, {first, end}, [&](std::span<float> piece) {
                     self.store(table, {first, end}, piece);
                 });
             })
        .def(
            "load",
            [](RegretTables& self, Index table, Index first, Index end, const Array<float>& piece) {
                if (piece.size() != size_of_piece(self.layout(checked_table(table)), {first, end}))
                    throw InputError("a table of regrets has the wrong size");
                without_gil([&] { self.load(table, {first, end}, items_of(piece)); });
            })
        .def("read",
             [](RegretTables& self, Index table, BoardRange boards) {
                 std::size_t size = 0;
                 const auto runs = runs_of(self, table, boards, size);
                 const auto items = zeros<float>(size);
                 auto out = items.second.begin();
                 for (const auto& run : runs) out = std::ranges::copy(run, out).out;
                 return items.first;
             })
        .def("write",
             [](RegretTables& self, Index table, BoardRange boards, const Array<float>& items) {
                 std::size_t size = 0;
                 const auto runs = runs_of(self, table, boards, size);
                 if (size != std::size_t(items.size()))
                     throw InputError("a table of regrets has the wrong size");
                 const float* next = items.data();
                 for (const auto& run : runs) {
                     std::copy_n(next, run.size(), run.begin());
                     next += run.size();
                 }
             });
}

void bind_certifier(py::module_& module) {
    py::class_<Certifier>(module, "Certifier")
        .def(py::init([](Passes& passes, const PlayerView& view, Bounds& bounds) {
                 require_form(passes, view);
                 return std::make_unique<Certifier>(passes, view, bounds);
             }),
             py::keep_alive<1, 2>(), py::keep_alive<1, 3>(), py::keep_alive<1, 4>())
        .def("offer",
             [](Certifier& self, const py::handle& given) {
                 // A strategy per hand is as large as a table of regrets, so it keeps its
                 // precision.
                 if (self.view.buckets.per_hand && is_narrow(given)) {
                     const GivenWeights its(given, self.view.layout.size());
                     return without_gil(
                         [&] { return self.offer(read_weights(self.view, *its.weights)); });
                 }
                 Reals behaviour = to_reals(given, self.sets().actions(), "behaviour");
                 return without_gil([&] { return self.offer(std::move(behaviour)); });
             })
        .def(
            "set_opponent",
            [](Certifier& self, Certifier& other) {
                if (&self.passes != &other.passes || self.view.seat == other.view.seat ||
                    !self.view.buckets.per_hand || !other.view.buckets.per_hand)
                    throw py::value_error("expected the two seats of one game without buckets");
                self.opponent = &other;
            },
            py::keep_alive<1, 2>())
        .def("prove_for_any_buckets",
             [](Certifier& self, const py::handle& given) {
                 Reals behaviour = to_reals(given, self.sets().actions(), "behaviour");
                 self.sets().normalise(behaviour, self.sets().uniform_behaviour());
                 without_gil([&] { self.prove_upper_by_soft_responses(behaviour, true); });
             })
        .def_property_readonly("is_per_hand",
                               [](const Certifier& self) { return !self.weights().empty(); })
        .def("store",
             [](const Certifier& self, Index first, Index end) {
                 if (self.weights().empty()) throw py::value_error("no weights per hand");
                 return weights_per_hand(self.view, self.weights(), {first, end});
             })
        .def("weights", [](const Certifier& self) -> py::object {
            if (!self.behaviour().empty()) return to_array(self.behaviour());
            if (self.weights().empty()) return py::none();
            return weights_per_hand(self.view, self.weights());
        });
}

void run_solver(CardSolver& solver, const py::handle& pause, const py::handle& sharing) {
    Passes& passes = solver.certifier.passes;
    PythonRemote remote(passes.form, sharing);
    const Passes::LocalOnly afterwards(passes);
    if (!sharing.is_none()) passes.set_remote(&remote);
    const bool pauses = !pause.is_none();
    const py::gil_scoped_release release;
    solver.run([pause, pauses] {
        if (!pauses) return;
        const py::gil_scoped_acquire gil;
        pause();
    });
}

void bind_solver(py::module_& module) {
    py::class_<CardSolver>(module, "CardSolver")
        .def(py::init([](Certifier& certifier, std::uint64_t seed, bool stores_opponent, bool brief,
                         bool begins_in_half, bool may_widen) {
                 return without_gil([&] {
                     return std::make_unique<CardSolver>(
                         certifier,
                         CardOptions{seed, stores_opponent, brief, begins_in_half, may_widen});
                 });
             }),
             py::keep_alive<1, 2>())
        .def("run", &run_solver)
        .def("regrets", method(&CardSolver::regrets), py::return_value_policy::reference_internal)
        .def("annealing_state",
             [](CardSolver& self) -> py::object {
                 if (!self.annealer()) return py::none();
                 const Annealer::State state = self.annealer()->state();
                 return py::make_tuple(state.run, state.progress, to_array(state.behaviour));
             })
        .def("resume", [](CardSolver& self, Index run, double progress, const py::handle& given) {
            if (!self.annealer()) return;
            const ActionSets& sets = self.certifier.sets();
            Reals behaviour = checked_reals(given, "behaviour");
            if (run < 0 || run > 1 << 30 || !(0 <= progress && progress <= 1) ||
                (!behaviour.empty() && count(behaviour) != sets.actions()))
                throw InputError("the place of the annealing does not fit the game");
            if (!behaviour.empty()) sets.normalise(behaviour, sets.uniform_behaviour());
            self.annealer()->resume({run, progress, std::move(behaviour)});
        });
    py::class_<BoardWorker>(module, "BoardWorker")
        .def(py::init([](Passes& passes, const PlayerView& view) {
                 require_form(passes, view);
                 return std::make_unique<BoardWorker>(passes, view);
             }),
             py::keep_alive<1, 2>(), py::keep_alive<1, 3>())
        .def(
            "regrets", [](BoardWorker& self) { return &self.regrets(); },
            py::return_value_policy::reference_internal)
        .def("serve", [](BoardWorker& self, const std::string& message, BoardRange boards) {
            check_boards(self.form, boards);
            return py::bytes(without_gil([&] { return self.serve(message, boards); }));
        });
}

}  // namespace

void bind_card_solver(py::module_& module) {
    bind_regrets(module);
    bind_certifier(module);
    bind_solver(module);
    refuse_unconstructed<RegretTables, Certifier, CardSolver, BoardWorker>();
}

}  // namespace efgbnb
