#include "bindings/checked.h"
#include "bindings/python_solver.h"
#include "parcels/shipping.h"

namespace efgbnb {
namespace {

// Calls visit(name, field) for each field of a solvers.search.parcel.Parcel.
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

struct PythonLender : Lender {
    explicit PythonLender(Search& search) : Lender(search), frontier(search.context().frontier) {}

    Frontier& frontier;
};

void bind_lender(py::module_& module) {
    using Self = PythonLender;
    py::class_<Self>(module, "Lender")
        .def(py::init<Search&>(), py::keep_alive<1, 2>())
        .def("delegate", [](Self& self, bool on) { self.frontier.delegate(on); })
        .def("ended", [](Self& self) { return self.frontier.ended(); })
        .def("lendable", [](Self& self, Index most) { return self.frontier.lendable(most); })
        .def("lend",
             [](Self& self, Index id, Index size, Index stride, std::int64_t quota) {
                 const auto loan = without_gil([&] { return self.lend(id, size, stride, quota); });
                 return std::pair(to_fields(loan.first), loan.second);
             })
        .def("settle",
             [](Self& self, Index id, const py::handle& object, std::int64_t solved) {
                 const Parcel parcel = to_parcel(object);
                 without_gil([&] { self.settle(id, parcel, solved); });
             })
        .def("recall", [](Self& self, Index id) { self.recall(id); });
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

}  // namespace

void bind_parcels(py::module_& module) {
    module.def("snapshot", [](Search& search) {
        return to_fields(without_gil([&] { return snapshot(search); }));
    });
    module.def("resume", [](Search& search, const py::handle& object) {
        const Parcel parcel = to_parcel(object);
        without_gil([&] { resume(search, parcel); });
    });
    bind_lender(module);
    bind_borrower(module);
    refuse_unconstructed<PythonLender, PythonBorrower>();
}

}  // namespace efgbnb
