// Single steps of the search, so that tests can check each one against real strategies.
#include "bindings/bindings.h"
#include "bindings/python_audit.h"
#include "bindings/python_solver.h"
#include "tree/first_order/tree_objective.h"
#include "tree/search/obbt.h"
#include "tree/search/search.h"
#include "tree/subgames/decomposition.h"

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

// The propagated bounds, and the cuts that cut off a solution; None if empty.
py::object inspect_cuts(const Search& search, const Listed& restrictions,
                        const py::handle& solution) {
    const Context& context = search.context();
    const Reals values =
        with_size(checked_reals(solution, "values"), context.problem.columns(), "values");
    const Box box = region_of(search, restrictions).box;
    if (box.empty()) return py::none();
    return py::make_tuple(to_array(box.lower()), to_array(box.upper()),
                          PythonAudit::shown(context.separate(box, values)));
}

// A region's LP bound, generated from the smallest supports, and what one round of OBBT finds.
std::pair<double, Listed> inspect_relaxation(const Search& search, const Listed& restrictions,
                                             const py::handle& program) {
    const Context& context = search.context();
    const SequenceForm& form = context.problem.form;
    Region region = region_of(search, restrictions);
    if (region.box.empty()) return {-kInfinity, {}};
    PythonSolver solver(program);
    Relaxation relaxation(context.problem, context.incumbent.stop, solver);
    relaxation.include(Reals(form.own.sequences()), Reals(form.opponent.sequences()), 1);
    const RelaxationResult relaxed = context.optimise(relaxation, region.box, {});
    region.values = relaxation.values();
    region.start = relaxation.save();
    if (relaxed.solved) run_obbt(context, relaxation, region, find_candidates(context, region));
    Listed found;
    for (const auto& [variable, interval] : region.restrictions)
        found.emplace_back(variable.first, variable.second, interval.lower, interval.upper);
    return {relaxed.bound, found};
}

// Both seats' payoffs by sequence, as the first-order methods compute them. Also the value of the
// own plan against a soft best response, and that response, with one temperature at every point.
py::tuple inspect_fast_form(const SequenceForm& form, const py::handle& own_plan,
                            const py::handle& opponent_plan, double smoothing) {
    const FastForm fast(form);
    const auto gains_against = [&](Seat seat, const py::handle& given) {
        const Layers& theirs = fast[seat];
        const Reals plan = with_size(checked_reals(given, "plan"), theirs.places(), "plan");
        Reals by_place(plan.size()), payoffs;
        for (Index s = 0; s < count(plan); ++s) by_place[theirs.place_of_sequence[s]] = plan[s];
        fast.sequence_payoffs(other(seat), by_place, payoffs);
        return payoffs;
    };
    const Layers& opponent = fast[Seat::kOpponent];
    const Reals own_gain = gains_against(Seat::kOpponent, opponent_plan);
    const Reals opponent_gain = gains_against(Seat::kOwn, own_plan);
    Reals utility = opponent_gain, response;
    const double value = -soft_best_response(opponent, Reals(form.opponent.points(), 1), smoothing,
                                             utility, response);
    return py::make_tuple(to_array(fast[Seat::kOwn].by_sequence(own_gain)),
                          to_array(opponent.by_sequence(opponent_gain)), value,
                          to_array(opponent.by_sequence(response)));
}

// The bound of the decomposition into subgames after some effort; None if the game has none.
std::optional<double> inspect_subgames(Incumbent& incumbent, const py::handle& program,
                                       double effort) {
    PythonSolver solver(program);
    return without_gil([&]() -> std::optional<double> {
        Portfolio portfolio(incumbent, 1, 0);
        portfolio.run();
        const auto decomposition =
            Decomposition::of(incumbent, portfolio.plan(Seat::kOpponent), solver, kInfinity);
        if (!decomposition) return std::nullopt;
        do effort -= decomposition->step();
        while (effort > 0 && !incumbent.stop.due());
        return decomposition->bound();
    });
}

// The effort that each first-order method gets beside an LP that takes `lp_effort` and gains
// nothing.
Reals inspect_scheduler(Incumbent& incumbent, double lp_effort) {
    if (!(lp_effort >= 0)) throw py::value_error("an effort must be at least 0");
    return without_gil([&] {
        Portfolio portfolio(incumbent, 1, 0);
        portfolio.run();
        portfolio.yield(lp_effort);
        return portfolio.efforts();
    });
}

}  // namespace

void bind_inspection(py::module_& module) {
    module.def("inspect_fast_form", &inspect_fast_form);
    module.def(
        "run_portfolio_without_lp",
        [](Incumbent& incumbent, Index annealers, std::uint64_t seed) {
            if (annealers < 1 || annealers > 256)
                throw py::value_error("annealers is out of range");
            Portfolio portfolio(incumbent, annealers, seed);
            for (portfolio.run(); portfolio.run_idle_slice();) continue;
        },
        WithoutGil());
    module.def("inspect_subgames", &inspect_subgames);
    module.def("inspect_scheduler", &inspect_scheduler);
    module.def("inspect_cuts", &inspect_cuts);
    module.def("inspect_relaxation", &inspect_relaxation);
}

}  // namespace efgbnb
