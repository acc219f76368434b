// Conversions that refuse what a cast would silently change.
#pragma once

#include <algorithm>
#include <cmath>

#include "bindings/bindings.h"

namespace efgbnb {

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

// A member function that takes its object by reference. As a pointer, None would pass for one.
template <class Result, class Class, class... Arguments>
auto method(Result (Class::*member)(Arguments...) const) {
    return [member](const Class& self, Arguments... given) { return (self.*member)(given...); };
}

template <class Result, class Class, class... Arguments>
auto method(Result (Class::*member)(Arguments...)) {
    return [member](Class& self, Arguments... given) { return (self.*member)(given...); };
}

// An object that `__new__` made but `__init__` never saw, as a damaged pickle can leave, would be
// given raw memory on first use. pybind11 allocates for no other reason through this hook.
template <class... Classes>
void refuse_unconstructed() {
    for (const std::type_info* type : {&typeid(Classes)...})
        py::detail::get_type_info(*type)->operator_new = [](std::size_t) -> void* {
            throw py::type_error("the object was never initialised");
        };
}

}  // namespace efgbnb
