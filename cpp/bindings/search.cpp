#include "bindings/bindings.h"
#include "search/ledger.h"

namespace efgbnb {
namespace {

void bind_ledger(py::module_& module) {
    py::class_<Ledger>(module, "Ledger")
        .def(py::init<const SequenceForm&, const Stop&, double, double>(), py::keep_alive<1, 2>(),
             py::keep_alive<1, 3>(), WithoutGil())
        .def("offer",
             [](Ledger& self, const Array<double>& behaviour) {
                 Reals copy = to_reals(behaviour, self.form.own.actions(), "behaviour");
                 return without_gil([&] { return self.offer(std::move(copy)); });
             })
        .def("prove", &Ledger::prove)
        .def("behaviour", [](const Ledger& self) { return to_array(self.behaviour()); })
        .def("count_node", [](Ledger& self) { ++self.nodes; })
        .def_property_readonly("lower", &Ledger::lower)
        .def_property_readonly("upper", &Ledger::upper)
        .def_property_readonly("closed", &Ledger::closed)
        .def_property_readonly("cutoff", &Ledger::cutoff)
        .def_property_readonly("nodes", [](const Ledger& self) { return self.nodes.load(); });
}

}  // namespace

void bind_search(py::module_& module) { bind_ledger(module); }

}  // namespace efgbnb
