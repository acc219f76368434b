// Conversions that the binding files share. The checked ones refuse what a cast would silently
// change.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>

#include "tree/lp/solver.h"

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

// Copies and checks Python's sparse rows, which are over `columns` columns.
Rows to_rows(const py::handle& rows, Index columns);

void bind_game(py::module_& module);
void bind_arrays(py::module_& module);
void bind_generators(py::module_& module);
void bind_form(py::module_& module);
void bind_lp(py::module_& module);
void bind_search(py::module_& module);
void bind_leasing(py::module_& module);
void bind_cards(py::module_& module);
void bind_betting(py::module_& module);
void bind_passes(py::module_& module);
void bind_bucket_maps(py::module_& module);
void bind_evaluator(py::module_& module);
void bind_sampling(py::module_& module);
void bind_match(py::module_& module);
void bind_card_solver(py::module_& module);
void bind_learning(py::module_& module);
void bind_postprocessing(py::module_& module);
void bind_reports(py::module_& module);
void bind_inspection(py::module_& module);

// Copies a one-dimensional array or a list. An integer must be given as one, and must fit in T.
template <class T>
std::vector<T> checked_vector(const py::handle& source, const char* name) {
    const auto fail = [&](const char* cause) { throw InputError(name + std::string(cause)); };
    const py::array array = py::array::ensure(source);
    if (!array || array.ndim() != 1) fail(" must be an array with one dimension");
    if (array.size() == 0) return {};
    if (array.size() > std::numeric_limits<Index>::max()) fail(" has too many entries");
    const char kind = array.dtype().kind();
    if (kind != 'i' && kind != 'u' && (std::is_integral_v<T> || kind != 'f'))
        fail(std::is_integral_v<T> ? " must hold integers" : " must hold real numbers");
    if constexpr (std::is_integral_v<T>) {
        if (std::size_t(array.itemsize()) + (kind == 'u') > sizeof(T) &&
            (py::int_(array.attr("min")()) < py::int_(std::numeric_limits<T>::min()) ||
             py::int_(array.attr("max")()) > py::int_(std::numeric_limits<T>::max())))
            fail(" has an entry out of range");
    }
    return to_vector(array.cast<Array<T>>());
}

inline Reals checked_reals(const py::handle& source, const char* name) {
    Reals values = checked_vector<double>(source, name);
    if (std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
        throw InputError(name + std::string(" has an entry that is not a number"));
    return values;
}

inline Reals with_size(Reals values, Index size, const char* name) {
    if (count(values) != size)
        throw InputError(name + (" must have " + std::to_string(size) + " entries"));
    return values;
}

// Finite numbers, as many as `size`.
inline Reals to_reals(const py::handle& source, Index size, const char* name) {
    Reals values = with_size(checked_vector<double>(source, name), size, name);
    if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }))
        throw InputError(name + std::string(" has an entry that is not finite"));
    return values;
}

// Wraps a member function so that it takes its object by reference. If it took a pointer, as
// pybind11 has it, None would be accepted as the object.
template <class Result, class Class, class... Arguments>
auto method(Result (Class::*member)(Arguments...) const) {
    return [member](const Class& self, Arguments... given) { return (self.*member)(given...); };
}

template <class Result, class Class, class... Arguments>
auto method(Result (Class::*member)(Arguments...)) {
    return [member](Class& self, Arguments... given) { return (self.*member)(given...); };
}

// Makes it a TypeError to use an object that `__new__` made but `__init__` never saw, as a damaged
// pickle can leave. pybind11 would give it raw memory on first use, through this hook, which it
// calls for no other reason.
template <class... Classes>
void refuse_unconstructed() {
    for (const std::type_info* type : {&typeid(Classes)...})
        py::detail::get_type_info(*type)->operator_new = [](std::size_t) -> void* {
            throw py::type_error("the object was never initialised");
        };
}

}  // namespace efgbnb
