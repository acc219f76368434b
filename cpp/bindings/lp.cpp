#include <algorithm>

#include "bindings/checked.h"

namespace efgbnb {

Rows to_rows(const py::handle& source, Index columns) {
    const auto indices = [&](const char* name) {
        return checked_vector<Index>(source.attr(name), name);
    };
    const auto reals = [&](const char* name) { return checked_reals(source.attr(name), name); };
    Rows rows{indices("starts"), indices("columns"), reals("values"),
              reals("lower"),    reals("upper"),     reals("error")};
    if (count(rows.starts) != rows.size() + 1 || count(rows.upper) != rows.size() ||
        count(rows.error) != rows.size() || rows.starts[0] != 0 ||
        !std::ranges::is_sorted(rows.starts) || rows.starts.back() != count(rows.columns) ||
        rows.values.size() != rows.columns.size() ||
        std::ranges::any_of(rows.columns, [&](Index j) { return j < 0 || j >= columns; }))
        throw py::value_error("the sparse rows are inconsistent");
    // Either would make a bound wrong.
    if (!std::ranges::all_of(rows.values, [](double a) { return std::isfinite(a); }) ||
        !std::ranges::all_of(rows.error, [](double error) { return error >= 0; }))
        throw py::value_error("the sparse rows need finite values, and errors of at least 0");
    return rows;
}

namespace {

DualBound weighted_sum(const py::handle& source, const py::handle& multipliers,
                       RealSpan objective) {
    const Rows rows = to_rows(source, count(objective));
    // The LP solver's multipliers may be anything, NaN included.
    const Reals y =
        with_size(checked_vector<double>(multipliers, "multipliers"), rows.size(), "multipliers");
    DualBound bound;
    bound.reset(objective);
    for (Index row = 0; row < rows.size(); ++row) bound.add(rows[row], y[row]);
    return bound;
}

double dual_bound(const py::handle& rows, const py::handle& multipliers,
                  const py::handle& objective, const py::handle& lower, const py::handle& upper) {
    const Reals costs = checked_reals(objective, "objective");
    const Reals least = with_size(checked_reals(lower, "lower"), count(costs), "lower");
    const Reals most = with_size(checked_reals(upper, "upper"), count(costs), "upper");
    return weighted_sum(rows, multipliers, costs).finish(least, most);
}

double dual_bound_for(const py::handle& rows, const py::handle& multipliers, Index column,
                      const py::handle& lower, const py::handle& upper) {
    const Reals least = checked_reals(lower, "lower");
    const Reals most = with_size(checked_reals(upper, "upper"), count(least), "upper");
    if (column < 0 || column >= count(least)) throw py::value_error("no such column");
    Reals costs(least.size());
    costs[column] = 1;
    return weighted_sum(rows, multipliers, costs).finish_for(column, least, most);
}

}  // namespace

void bind_lp(py::module_& module) {
    module.def("dual_bound", &dual_bound);
    module.def("dual_bound_for", &dual_bound_for);
}

}  // namespace efgbnb
