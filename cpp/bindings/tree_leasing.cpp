// Binds node batches, for checkpoints and for leases to other processes.
#include "bindings/bindings.h"
#include "bindings/python_solver.h"
#include "tree/leasing/leasing.h"

namespace efgbnb {
namespace {

// Calls visit(name, field) for each field. Python's class has the same names.
template <class AnyBatch, class Visit>
void for_each_field(AnyBatch& batch, Visit visit) {
    visit("parent_of_step", batch.parent_of_step);
    visit("first_restriction", batch.first_restriction);
    visit("variable_of_restriction", batch.variable_of_restriction);
    visit("interval_of_restriction", batch.interval_of_restriction);
    visit("step_of_node", batch.step_of_node);
    visit("bound_of_node", batch.bound_of_node);
    visit("discarded", batch.discarded);
    visit("provisional", batch.provisional);
    visit("at_root", batch.at_root);
    visit("variable_of_cost", batch.variable_of_cost);
    visit("count_of_cost", batch.count_of_cost);
    visit("rate_of_cost", batch.rate_of_cost);
    visit("start_indices", batch.start_indices);
    visit("start_reals", batch.start_reals);
}

py::dict to_fields(const NodeBatch& batch) {
    py::dict fields;
    for_each_field(batch, [&]<class T>(const char* name, const T& field) {
        if constexpr (std::is_arithmetic_v<T>) {
            fields[name] = field;
        } else {
            fields[name] = to_array(field);
        }
    });
    return fields;
}

NodeBatch to_batch(const py::handle& object) {
    NodeBatch batch;
    for_each_field(batch, [&]<class T>(const char* name, T& field) {
        if constexpr (std::is_arithmetic_v<T>) {
            field = object.attr(name).template cast<T>();
        } else {
            field = checked_vector<typename T::value_type>(object.attr(name), name);
        }
    });
    return batch;
}

struct PythonLeaseManager : LeaseManager {
    explicit PythonLeaseManager(Search& search)
        : LeaseManager(search), frontier(search.context().frontier) {}

    Frontier& frontier;
};

void bind_lease_manager(py::module_& module) {
    using Self = PythonLeaseManager;
    py::class_<Self>(module, "LeaseManager")
        .def(py::init<Search&>(), py::keep_alive<1, 2>())
        .def("delegate", [](Self& self, bool on) { self.frontier.delegate(on); })
        .def("ended", [](Self& self) { return self.frontier.ended(); })
        .def("leasable", [](Self& self, Index most) { return self.frontier.leasable(most); })
        .def("lease_out",
             [](Self& self, Index id, Index size, Index stride, std::int64_t quota) {
                 const auto lease =
                     without_gil([&] { return self.lease_out(id, size, stride, quota); });
                 return std::pair(to_fields(lease.first), lease.second);
             })
        .def("complete_lease",
             [](Self& self, Index id, const py::handle& object, std::int64_t solved) {
                 const NodeBatch batch = to_batch(object);
                 without_gil([&] { self.complete_lease(id, batch, solved); });
             })
        .def("cancel_lease", [](Self& self, Index id) { self.cancel_lease(id); });
}

struct PythonLeaseWorker {
    PythonLeaseWorker(Search& search, const py::handle& program)
        : solver(program), worker(search, solver) {}

    PythonSolver solver;
    LeaseWorker worker;
};

void bind_lease_worker(py::module_& module) {
    py::class_<PythonLeaseWorker>(module, "LeaseWorker")
        .def(py::init<Search&, const py::handle&>(), py::keep_alive<1, 2>(), py::keep_alive<1, 3>())
        .def("work", [](PythonLeaseWorker& self, const py::handle& object, std::int64_t quota,
                        double seconds) {
            const NodeBatch lease = to_batch(object);
            const auto left = without_gil([&] { return self.worker.work(lease, quota, seconds); });
            return std::pair(to_fields(left.first), left.second);
        });
}

}  // namespace

void bind_leasing(py::module_& module) {
    module.def("snapshot", [](Search& search) {
        return to_fields(without_gil([&] { return snapshot(search); }));
    });
    module.def("resume", [](Search& search, const py::handle& object) {
        const NodeBatch batch = to_batch(object);
        without_gil([&] { resume(search, batch); });
    });
    bind_lease_manager(module);
    bind_lease_worker(module);
    refuse_unconstructed<PythonLeaseManager, PythonLeaseWorker>();
}

}  // namespace efgbnb
