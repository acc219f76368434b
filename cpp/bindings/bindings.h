// Conversions shared by the binding files.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "lp/rows.h"

namespace efgbnb {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

using WithoutGil = py::call_guard<py::gil_scoped_release>;

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

template <class T>
Array<T> to_array(const std::vector<T>& items) {
    return Array<T>(py::ssize_t(items.size()), items.data());
}

// Exposes a member as a read-only array that keeps its owner alive.
template <class Class, class Owner, class T>
void def_view(Class& binding, const char* name, std::vector<T> Owner::* member) {
    binding.def_property_readonly(name, [member](const py::object& self) {
        const std::vector<T>& items = self.cast<const Owner&>().*member;
        Array<T> view(py::ssize_t(items.size()), items.data(), self);
        view.attr("setflags")(false);
        return view;
    });
}

template <class Work>
auto without_gil(Work work) {
    const py::gil_scoped_release release;
    return work();
}

// Copies and checks a solvers.rows.Rows over `columns` columns.
Rows to_rows(const py::handle& rows, Index columns);

void bind_game(py::module_& module);
void bind_arrays(py::module_& module);
void bind_form(py::module_& module);
void bind_lp(py::module_& module);
void bind_search(py::module_& module);
void bind_leasing(py::module_& module);
void bind_cards(py::module_& module);
void bind_passes(py::module_& module);
void bind_card_solver(py::module_& module);
void bind_learning(py::module_& module);
void bind_postprocessing(py::module_& module);
void bind_reports(py::module_& module);
void bind_inspection(py::module_& module);

}  // namespace efgbnb
