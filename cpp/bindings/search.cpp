#include "search/search.h"
#include "bindings/checked.h"
#include "bindings/python_audit.h"
#include "bindings/python_solver.h"

namespace efgbnb {
namespace {

std::unique_ptr<Search> make_search(Ledger& ledger, const py::handle& rows, const py::handle& lower,
                                    const py::handle& upper, double tolerance,
                                    const SearchOptions& options, const py::object& audit) {
    Problem problem{ledger.form, {}, {}, {}, tolerance};
    if (!audit.is_none()) problem.audit = std::make_shared<PythonAudit>(audit);
    const Index columns = problem.worth_column(ledger.form.opponent.points());
    problem.rows = to_rows(rows, columns);
    problem.lower = to_reals(lower, columns, "lower"),
    problem.upper = to_reals(upper, columns, "upper");
    if (problem.rows.size() != problem.response_row(ledger.form.opponent.sequences()) ||
        options.workers < 1 || !(tolerance > 0))
        throw py::value_error("the rows or the options do not fit the game");
    return without_gil(
        [&] { return std::make_unique<Search>(std::move(problem), ledger, options); });
}

// Calls visit(name, field) for each field of a solvers.parcel.Parcel.
template <class AnyParcel, class Visit>
void for_each_field(AnyParcel& parcel, Visit visit) {
    visit("parent_of_step", parcel.parent_of_step);
    visit("first_restriction", parcel.first_restriction);
    visit("variable_of_restriction", parcel.variable_of_restriction);
    visit("interval_of_restriction", parcel.interval_of_restriction);
    visit("step_of_node", parcel.step_of_node);
    visit("bound_of_node", parcel.bound_of_node);
    visit("discarded", parcel.discarded);
    visit("provisional", parcel.provisional);
    visit("at_root", parcel.at_root);
    visit("variable_of_cost", parcel.variable_of_cost);
    visit("count_of_cost", parcel.count_of_cost);
    visit("rate_of_cost", parcel.rate_of_cost);
    visit("start_indices", parcel.start_indices);
    visit("start_reals", parcel.start_reals);
}

py::dict to_fields(const Parcel& parcel) {
    py::dict fields;
    for_each_field(parcel, [&]<class T>(const char* name, const T& field) {
        if constexpr (std::is_arithmetic_v<T>) {
            fields[name] = field;
        } else {
            fields[name] = to_array(field);
        }
    });
    return fields;
}

Parcel to_parcel(const py::handle& object) {
    Parcel parcel;
    for_each_field(parcel, [&]<class T>(const char* name, T& field) {
        if constexpr (std::is_arithmetic_v<T>) {
            field = object.attr(name).template cast<T>();
        } else {
            field = checked_vector<typename T::value_type>(object.attr(name), name);
        }
    });
    return parcel;
}

void bind_parcels(py::class_<Search>& search) {
    search
        .def("snapshot",
             [](Search& self) { return to_fields(without_gil([&] { return self.snapshot(); })); })
        .def("resume",
             [](Search& self, const py::handle& object) {
                 const Parcel parcel = to_parcel(object);
                 without_gil([&] { self.resume(parcel); });
             })
        .def("delegate", [](Search& self, bool on) { self.context().frontier.delegate(on); })
        .def("ended", [](Search& self) { return self.context().frontier.ended(); })
        .def("lendable",
             [](Search& self, Index most) { return self.context().frontier.lendable(most); })
        .def("lend",
             [](Search& self, Index id, Index size, Index stride, std::int64_t quota) {
                 const auto loan = without_gil([&] { return self.lend(id, size, stride, quota); });
                 return std::pair(to_fields(loan.first), loan.second);
             })
        .def("settle",
             [](Search& self, Index id, const py::handle& object, std::int64_t solved) {
                 const Parcel parcel = to_parcel(object);
                 without_gil([&] { self.settle(id, parcel, solved); });
             })
        .def("recall", method(&Search::recall));
}

struct PythonBorrower {
    PythonBorrower(Search& search, const py::handle& program)
        : solver(program), borrower(search, solver) {}

    PythonSolver solver;
    Borrower borrower;
};

void bind_borrower(py::module_& module) {
    py::class_<PythonBorrower>(module, "Borrower")
        .def(py::init<Search&, const py::handle&>(), py::keep_alive<1, 2>(), py::keep_alive<1, 3>())
        .def("work", [](PythonBorrower& self, const py::handle& object, std::int64_t quota,
                        double seconds) {
            const Parcel loan = to_parcel(object);
            const auto left = without_gil([&] { return self.borrower.work(loan, quota, seconds); });
            return std::pair(to_fields(left.first), left.second);
        });
}

void bind_options(py::module_& module) {
    py::class_<SearchOptions>(module, "SearchOptions")
        .def(py::init())
        .def_readwrite("workers", &SearchOptions::workers)
        .def_readwrite("node_limit", &SearchOptions::node_limit)
        .def_readwrite("memory_limit", &SearchOptions::memory_limit)
        .def_readwrite("seed", &SearchOptions::seed)
        .def_readwrite("partial", &SearchOptions::partial)
        .def_readwrite("first_order", &SearchOptions::first_order)
        .def_readwrite("generation", &SearchOptions::generation)
        .def_readwrite("local_search", &SearchOptions::local_search)
        .def_readwrite("tightening", &SearchOptions::tightening)
        .def_readwrite("strong_branching", &SearchOptions::strong_branching)
        .def_readwrite("reach_branching", &SearchOptions::reach_branching)
        .def_readwrite("shares", &SearchOptions::shares)
        .def_readwrite("exclusive_sums", &SearchOptions::exclusive_sums);
}

void bind_ledger(py::module_& module) {
    py::class_<Ledger>(module, "Ledger")
        .def(py::init<const SequenceForm&, const Stop&, double, double>(), py::keep_alive<1, 2>(),
             py::keep_alive<1, 3>(), WithoutGil())
        .def("offer",
             [](Ledger& self, const py::handle& behaviour) {
                 Reals copy = to_reals(behaviour, self.form.own.actions(), "behaviour");
                 return without_gil([&] { return self.offer(std::move(copy)); });
             })
        .def("confirm",
             [](Ledger& self, const py::handle& behaviour, double claimed) {
                 Reals copy = to_reals(behaviour, self.form.own.actions(), "behaviour");
                 return without_gil([&] { return self.confirm(std::move(copy), claimed); });
             })
        .def("prove", method(&Ledger::prove))
        .def("behaviour", [](const Ledger& self) { return to_array(self.behaviour()); })
        .def("count_nodes", [](Ledger& self, std::uint32_t nodes) { self.nodes += nodes; })
        .def_property_readonly("lower", method(&Ledger::lower))
        .def_property_readonly("upper", method(&Ledger::upper))
        .def_property_readonly("closed", method(&Ledger::closed))
        .def_property_readonly("cutoff", method(&Ledger::cutoff))
        .def_property_readonly("nodes", [](const Ledger& self) { return self.nodes.load(); });
}

}  // namespace

void bind_search(py::module_& module) {
    bind_ledger(module);
    bind_options(module);
    py::class_<Search> search(module, "Search");
    search.def(py::init(&make_search), py::keep_alive<1, 2>(), py::keep_alive<1, 8>())
        .def("work", [](Search& self, Index worker, const py::handle& program) -> const char* {
            if (worker < 0 || worker >= self.context().options.workers)
                throw py::value_error("no such worker");
            PythonSolver solver(program);
            const Limit limit = without_gil([&] { return self.work(worker, solver); });
            return limit == Limit::kNodes    ? "node_limit"
                   : limit == Limit::kMemory ? "memory_limit"
                                             : nullptr;
        });
    bind_parcels(search);
    bind_borrower(module);
    refuse_unconstructed<Ledger, SearchOptions, Search, PythonBorrower>();
    bind_inspection(module);
}

}  // namespace efgbnb
