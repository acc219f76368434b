// Binds the reports by information set, for both kinds of game.
#include "tree/reports.h"
#include "bindings/cards.h"
#include "cards/reports/reporter.h"
#include "cards/reports/splits.h"
#include "tree/form/best_response.h"

namespace efgbnb {
namespace {

void bind_tree_reports(py::module_& module) {
    module.def("report_on_tree", [](const Tree& tree, Index player, const py::handle& own,
                                    const py::handle& other) {
        if (tree.players() > 2 || player < 1 || player > tree.players())
            throw py::value_error("no such player");
        const Reals mine = checked_reals(own, "behaviour"),
                    theirs = checked_reals(other, "opponent");
        const TreeReport report =
            without_gil([&] { return report_on_tree(tree, player, mine, theirs); });
        return py::make_tuple(to_array(report.reach), to_array(report.visits),
                              to_array(report.own_trembles), to_array(report.action_value));
    });
    // By point of the opponent, the sequence that a best response plays there.
    module.def(
        "best_choices", [](const SequenceForm& form, const py::handle& given, const Stop& stop) {
            const Reals behaviour = to_probabilities(given, form.own.actions(), "behaviour");
            return to_array(without_gil([&] {
                return best_response(form, form.own.realization_plan(behaviour), stop).choice;
            }));
        });
    module.def("split_advantages",
               [](const SequenceForm& abstract, const SequenceForm& original,
                  const py::handle& actions, const py::handle& given, const Stop& stop) {
                   const Index size = abstract.own.actions();
                   const Reals behaviour = to_probabilities(given, size, "behaviour");
                   const Indices merged = checked_vector<Index>(actions, "merged");
                   if (count(merged) != original.own.actions() ||
                       std::ranges::any_of(merged, [&](Index a) { return a < 0 || a >= size; }))
                       throw py::value_error("the merged actions do not fit the games");
                   return to_array(without_gil([&] {
                       return split_advantages(abstract, original, merged, behaviour, stop);
                   }));
               });
}

// The array takes the numbers over.
Array<double> moved_to_array(Reals& items) {
    auto kept = std::make_unique<Reals>(std::move(items));
    const py::capsule owner(kept.get(), [](void* own) { delete static_cast<Reals*>(own); });
    const Reals& numbers = *kept.release();
    return Array<double>(py::ssize_t(numbers.size()), numbers.data(), owner);
}

// It keeps the weights alive.
struct BoundReporter {
    GivenWeights own;
    std::optional<GivenWeights> other;
    std::optional<Reporter> reporter;
};

std::unique_ptr<BoundReporter> new_reporter(Passes& passes, const PlayerView& sets,
                                            const PlayerView& view, const py::handle& weights,
                                            double tremble, const PlayerView* their_view,
                                            const py::handle& theirs) {
    require_form(passes, sets);
    if (sets.seat != view.seat || (their_view && their_view->seat == view.seat))
        throw py::value_error("the views are for the wrong seats");
    auto bound =
        std::make_unique<BoundReporter>(BoundReporter{weights_at(passes, view, weights), {}, {}});
    std::optional<Reporter::Seat> other;
    if (their_view) {
        bound->other = weights_at(passes, *their_view, theirs);
        other.emplace(Reporter::Seat{*their_view, *bound->other->weights});
    }
    const Reporter::Seat own{view, *bound->own.weights};
    without_gil([&] { bound->reporter.emplace(passes, sets, own, tremble, other); });
    return bound;
}

void bind_card_reports(py::module_& module) {
    py::class_<BoundReporter>(module, "Reporter")
        .def(py::init(&new_reporter), py::keep_alive<1, 2>(), py::keep_alive<1, 3>(),
             py::keep_alive<1, 4>(), py::keep_alive<1, 7>())
        .def("sums", [](BoundReporter& self, const py::handle& given, double tremble, bool cfvs,
                        bool wins) {
            if (!(0 <= tremble && tremble <= 1))
                throw py::value_error("the tremble is out of range");
            const Indices nodes = checked_vector<Index>(given, "nodes");
            auto found =
                without_gil([&] { return self.reporter->sums(nodes, tremble, {cfvs, wins}); });
            py::list arrays;
            for (NodeSums& sums : found)
                arrays.append(py::make_tuple(moved_to_array(sums.reach),
                                             moved_to_array(sums.own_reach),
                                             moved_to_array(sums.cfvs), moved_to_array(sums.wins)));
            return arrays;
        });
    refuse_unconstructed<BoundReporter>();
    module.def("estimate_split_gains", [](Passes& passes, const PlayerView& view,
                                          const py::handle& given) {
        const Reals behaviour = behaviour_at(passes, view, given);
        return to_array(without_gil([&] { return estimate_split_gains(passes, view, behaviour); }));
    });
}

}  // namespace

void bind_reports(py::module_& module) {
    bind_tree_reports(module);
    bind_card_reports(module);
}

}  // namespace efgbnb
