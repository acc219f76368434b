// Single steps of the search, so that tests can hold each one against real strategies.
#include "bindings/checked.h"
#include "bindings/python_solver.h"
#include "search/search.h"
#include "search/tightening.h"

namespace efgbnb {
namespace {

using Listed = std::vector<std::tuple<Index, Index, double, double>>;

Region region_of(const Search& search, const Listed& restrictions) {
    const Problem& problem = search.context().problem;
    Region region{search.root(), kInfinity};
    for (const auto& [first, second, lower, upper] : restrictions) {
        const bool known = second == kNone
                               ? first < problem.value_column()
                               : first < second && second < problem.form.own.sequences();
        if (first < 0 || !known) throw py::value_error("no such variable");
        if (std::isnan(lower) || std::isnan(upper))
            throw py::value_error("a bound is not a number");
        region.restrict({{first, second}, {lower, upper}});
    }
    region.restrictions.clear();
    return region;
}

// The propagated bounds, and the rows `values . z >= lower` that cut off a solution; None if empty.
py::object inspect_cuts(const Search& search, const Listed& restrictions,
                        const py::handle& solution) {
    const Context& context = search.context();
    const Reals values =
        with_size(checked_reals(solution, "values"), context.problem.columns(), "values");
    const Box box = region_of(search, restrictions).box;
    if (box.empty()) return py::none();
    py::list cuts;
    for (const CutPtr& cut : context.separate(box, values))
        cuts.append(py::make_tuple(to_array(cut->columns), to_array(cut->values), cut->lower));
    return py::make_tuple(to_array(box.lower()), to_array(box.upper()), cuts);
}

// A region's bound, generated from the smallest supports, and what one round of tightening finds.
std::pair<double, Listed> inspect_relaxation(const Search& search, const Listed& restrictions,
                                             const py::handle& program) {
    const Context& context = search.context();
    const SequenceForm& form = context.problem.form;
    Region region = region_of(search, restrictions);
    if (region.box.empty()) return {-kInfinity, {}};
    PythonSolver solver(program);
    Relaxation relaxation(context.problem, context.ledger.stop, solver);
    relaxation.include(Reals(form.own.sequences()), Reals(form.opponent.sequences()), 1);
    const Relaxed relaxed = context.optimise(relaxation, region.box, {});
    region.values = relaxation.values(), region.start = relaxation.save();
    if (relaxed.solved) tighten(context, relaxation, region, find_candidates(context, region));
    Listed found;
    for (const auto& [variable, interval] : region.restrictions)
        found.emplace_back(variable.first, variable.second, interval.lower, interval.upper);
    return {relaxed.bound, found};
}

}  // namespace

void bind_inspection(py::module_& module) {
    module.def("inspect_cuts", &inspect_cuts);
    module.def("inspect_relaxation", &inspect_relaxation);
}

}  // namespace efgbnb
