#include <algorithm>

#include "bindings/bindings.h"

namespace efgbnb {

Rows to_rows(const py::handle& source, Index columns) {
    const auto indices = [&](const char* name) {
        return to_vector(source.attr(name).cast<Array<Index>>());
    };
    const auto reals = [&](const char* name) {
        return to_vector(source.attr(name).cast<Array<double>>());
    };
    Rows rows{indices("starts"), indices("columns"), reals("values"),
              reals("lower"),    reals("upper"),     reals("error")};
    if (count(rows.starts) != rows.size() + 1 || count(rows.upper) != rows.size() ||
        count(rows.error) != rows.size() || rows.starts[0] != 0 ||
        !std::ranges::is_sorted(rows.starts) || rows.starts.back() != count(rows.columns) ||
        rows.values.size() != rows.columns.size() ||
        std::ranges::any_of(rows.columns, [&](Index j) { return j < 0 || j >= columns; }))
        throw py::value_error("the sparse rows are inconsistent");
    return rows;
}

void bind_lp(py::module_& module) {
    module.def("dual_bound", [](const py::handle& source, const Array<double>& multipliers,
                                const Array<double>& objective, const Array<double>& lower,
                                const Array<double>& upper) {
        const Index columns = Index(objective.size());
        const Rows rows = to_rows(source, columns);
        const Reals y = to_reals(multipliers, rows.size(), "multipliers");
        DualBound bound;
        bound.reset(to_vector(objective));
        for (Index row = 0; row < rows.size(); ++row) bound.add(rows[row], y[row]);
        return bound.finish(to_reals(lower, columns, "lower"), to_reals(upper, columns, "upper"));
    });
}

}  // namespace efgbnb
