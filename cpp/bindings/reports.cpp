// Binds the reports by information set, for both kinds of game.
#include "cards/reports.h"
#include "bindings/cards.h"
#include "cards/passes/passes.h"
#include "tree/form/best_response.h"
#include "tree/reports.h"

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

py::tuple as_arrays(const InfosetValues& found) {
    return py::make_tuple(to_array(found.cfvs), to_array(found.reach));
}

void bind_card_reports(py::module_& module) {
    module.def(
        "infoset_values_against", [](Passes& passes, const PlayerView& one, const py::handle& first,
                                     const PlayerView& two, const py::handle& second) {
            if (one.seat == two.seat) throw py::value_error("both strategies are one seat's");
            const Reals its = behaviour_at(passes, one, first),
                        theirs = behaviour_at(passes, two, second);
            return as_arrays(without_gil([&] {
                Table<double> plan;
                fill_realization_plan(two, theirs, plan);
                PlayBuckets<double> opponent(passes.form, two.seat, two.buckets, plan, false);
                return infoset_values(passes, one, its, opponent);
            }));
        });
    module.def("infoset_values_against_response", [](Passes& passes, const PlayerView& view,
                                                     const py::handle& given, float tremble) {
        if (!(0 <= tremble && tremble <= 1)) throw py::value_error("the tremble is out of range");
        const Reals behaviour = behaviour_at(passes, view, given);
        return as_arrays(without_gil([&] {
            Tiles choices = passes.form.tiles(1 - view.seat, nullptr, false);
            passes.against_response<double>(view, behaviour, {.tiles = &choices}, nullptr);
            PlayTrembling<double> opponent(passes, 1 - view.seat, {.tiles = &choices}, tremble);
            return infoset_values(passes, view, behaviour, opponent);
        }));
    });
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
