// Binds the bounds, the incumbent and the branch and bound search.
#include "bindings/bindings.h"
#include "bindings/python_audit.h"
#include "bindings/python_solver.h"
#include "tree/search/search.h"

namespace efgbnb {
namespace {

std::unique_ptr<Search> make_search(Incumbent& incumbent, const py::handle& rows,
                                    const py::handle& lower, const py::handle& upper,
                                    double tolerance, const SearchOptions& options,
                                    const py::object& audit) {
    Problem problem = without_gil([&] { return Problem(incumbent.form, tolerance); });
    if (!audit.is_none()) problem.audit = std::make_shared<PythonAudit>(audit);
    const Index columns = problem.utility_column(incumbent.form.opponent.points());
    problem.rows = to_rows(rows, columns);
    problem.lower = to_reals(lower, columns, "lower");
    problem.upper = to_reals(upper, columns, "upper");
    if (problem.rows.size() != problem.response_row(incumbent.form.opponent.sequences()) ||
        options.workers < 1 || !(tolerance > 0))
        throw py::value_error("the rows or the options do not fit the game");
    return without_gil(
        [&] { return std::make_unique<Search>(std::move(problem), incumbent, options); });
}

void bind_options(py::module_& module) {
    py::class_<SearchOptions>(module, "SearchOptions")
        .def(py::init())
        .def_readwrite("workers", &SearchOptions::workers)
        .def_readwrite("node_limit", &SearchOptions::node_limit)
        .def_readwrite("memory_limit", &SearchOptions::memory_limit)
        .def_readwrite("seed", &SearchOptions::seed)
        .def_readwrite("leased_only", &SearchOptions::leased_only)
        .def_readwrite("first_order", &SearchOptions::first_order)
        .def_readwrite("generation", &SearchOptions::generation)
        .def_readwrite("local_search", &SearchOptions::local_search)
        .def_readwrite("obbt", &SearchOptions::obbt)
        .def_readwrite("strong_branching", &SearchOptions::strong_branching)
        .def_readwrite("merge_monomials", &SearchOptions::merge_monomials)
        .def_readwrite("rlt_cuts", &SearchOptions::rlt_cuts)
        .def_readwrite("squares", &SearchOptions::squares)
        .def_readwrite("bernstein", &SearchOptions::bernstein)
        .def_readwrite("subgames", &SearchOptions::subgames)
        .def_readwrite("reach_branching", &SearchOptions::reach_branching)
        .def_readwrite("ratios", &SearchOptions::ratios)
        .def_readwrite("lagrangian", &SearchOptions::lagrangian);
}

void bind_incumbent(py::module_& module) {
    py::class_<Bounds>(module, "Bounds")
        .def(py::init<double, double, const Stop&, double, double>(), py::keep_alive<1, 4>())
        .def("prove_upper", method(&Bounds::prove_upper))
        .def("count_nodes", [](Bounds& self, std::uint32_t nodes) { self.nodes += nodes; })
        .def_property_readonly("lower", method(&Bounds::lower))
        .def_property_readonly("upper", method(&Bounds::upper))
        .def_property_readonly("closed", method(&Bounds::closed))
        .def_property_readonly("nodes", [](const Bounds& self) { return self.nodes.load(); });
    py::class_<Incumbent, Bounds>(module, "Incumbent")
        .def(py::init<const SequenceForm&, const Stop&, double, double>(), py::keep_alive<1, 2>(),
             py::keep_alive<1, 3>(), WithoutGil())
        .def("offer",
             [](Incumbent& self, const py::handle& behaviour) {
                 Reals copy = to_reals(behaviour, self.form.own.actions(), "behaviour");
                 return without_gil([&] { return self.offer(std::move(copy)); });
             })
        .def("confirm",
             [](Incumbent& self, const py::handle& behaviour, double claimed) {
                 Reals copy = to_reals(behaviour, self.form.own.actions(), "behaviour");
                 return without_gil([&] { return self.confirm(std::move(copy), claimed); });
             })
        .def("behaviour", [](const Incumbent& self) { return to_array(self.behaviour()); })
        .def_property_readonly("cutoff", method(&Incumbent::cutoff));
}

}  // namespace

void bind_search(py::module_& module) {
    bind_incumbent(module);
    bind_options(module);
    py::class_<Search>(module, "Search")
        .def(py::init(&make_search), py::keep_alive<1, 2>(), py::keep_alive<1, 8>())
        .def("work", [](Search& self, Index worker, const py::handle& program) -> const char* {
            if (worker < 0 || worker >= self.context().options.workers)
                throw py::value_error("no such worker");
            PythonSolver solver(program);
            const Limit limit = without_gil([&] { return self.work(worker, solver); });
            return limit == Limit::kNodes    ? "node_limit"
                   : limit == Limit::kMemory ? "memory_limit"
                                             : nullptr;
        });
    bind_leasing(module);
    refuse_unconstructed<Bounds, Incumbent, SearchOptions, Search>();
    bind_inspection(module);
}

}  // namespace efgbnb
