// Binds the sequence form, the stop signal, and safe dual bounds on LPs.
#include <algorithm>

#include "bindings/bindings.h"
#include "tree/form/best_response.h"
#include "tree/form/duplicate_subtrees.h"

namespace efgbnb {
namespace {

const char* name_of(Recall recall) {
    constexpr const char* kNames[] = {"perfect", "a-loss", "general", "absent-minded"};
    return kNames[int(recall)];
}

void bind_sequences(py::module_& module) {
    py::class_<SequenceTree> tree(module, "SequenceTree");
    def_view(tree, "tree_infoset", &SequenceTree::tree_infoset);
    def_view<decltype(tree), SequenceTree, Index>(tree, "first_action",
                                                  &SequenceTree::first_action);
    def_view(tree, "infoset_of_action", &SequenceTree::infoset_of_action);
    def_view(tree, "infoset_of_point", &SequenceTree::infoset_of_point);
    def_view(tree, "parent_of_point", &SequenceTree::parent_of_point);
    def_view(tree, "first_sequence", &SequenceTree::first_sequence);
    def_view(tree, "point_of_sequence", &SequenceTree::point_of_sequence);
    def_view(tree, "action_of_sequence", &SequenceTree::action_of_sequence);
    tree.def_property_readonly("infosets", [](const SequenceTree& self) { return self.infosets(); })
        .def_property_readonly("actions", [](const SequenceTree& self) { return self.actions(); })
        .def_property_readonly("points", method(&SequenceTree::points))
        .def_property_readonly("sequences", method(&SequenceTree::sequences))
        .def("forgetful_infosets",
             [](const SequenceTree& self) {
                 Indices infosets;
                 for (Index infoset = 0; infoset < self.infosets(); ++infoset)
                     if (self.forgetful(infoset)) infosets.push_back(infoset);
                 return to_array(infosets);
             })
        .def("recall",
             [](const SequenceTree& self) {
                 const auto by_infoset = without_gil([&] { return recall_of_infosets(self); });
                 const Recall worst = overall_recall(by_infoset);
                 Indices witnesses;
                 for (Index infoset = 0; infoset < self.infosets(); ++infoset)
                     if (worst != Recall::kPerfect && by_infoset[infoset] == worst)
                         witnesses.push_back(infoset);
                 return std::pair(name_of(worst), to_array(witnesses));
             })
        .def("realization_plan", [](const SequenceTree& self, const py::handle& behaviour) {
            return to_array(
                self.realization_plan(to_reals(behaviour, self.actions(), "behaviour")));
        });

    py::class_<Indexing> indexing(module, "Indexing");
    indexing
        .def(py::init([](const Tree& game, Index player) {
            // A one-player game has an opponent who never moves.
            if (player < 1 || player > std::max(game.players(), 2))
                throw py::value_error("no such player");
            return without_gil([&] { return index_sequences(game, player); });
        }))
        .def_readonly("sequences", &Indexing::sequences);
    def_view(indexing, "sequence_of_node", &Indexing::sequence_of_node);
    def_view(indexing, "point_of_node", &Indexing::point_of_node);
}

void bind_sequence_form(py::module_& module) {
    py::class_<SequenceForm> form(module, "SequenceForm");
    def_view(form, "first_entry", &SequenceForm::first_entry);
    def_view(form, "own_sequence_of_entry", &SequenceForm::own_sequence_of_entry);
    def_view(form, "payoff_of_entry", &SequenceForm::payoff_of_entry);
    def_view(form, "error_of_entry", &SequenceForm::error_of_entry);
    form.def(py::init<const Tree&, Index, bool>(), WithoutGil())
        .def(py::init<const Tree&, Index, bool, const Stop&>(), WithoutGil())
        .def_readonly("own", &SequenceForm::own)
        .def_readonly("opponent", &SequenceForm::opponent)
        .def_readonly("offset", &SequenceForm::offset)
        .def_readonly("unit", &SequenceForm::unit)
        .def_readonly("lowest", &SequenceForm::lowest)
        .def_readonly("highest", &SequenceForm::highest)
        .def_property_readonly("own_recall",
                               [](const SequenceForm& self) { return name_of(self.own_recall); })
        .def_property_readonly(
            "opponent_recall",
            [](const SequenceForm& self) { return name_of(self.opponent_recall); })
        .def_property_readonly("refinement_is_exact", method(&SequenceForm::refinement_is_exact))
        .def_property_readonly("is_badly_scaled", method(&SequenceForm::is_badly_scaled))
        .def("merge_opponent_subtrees", &merge_opponent_subtrees, WithoutGil())
        .def("payoff_below", method(&SequenceForm::payoff_below))
        .def("payoff_above", method(&SequenceForm::payoff_above))
        .def("expected_value",
             [](const SequenceForm& self, const py::handle& own, const py::handle& opponent) {
                 const Reals mine = to_reals(own, self.own.actions(), "own behaviour");
                 const Reals theirs =
                     to_reals(opponent, self.opponent.actions(), "opponent behaviour");
                 return without_gil([&] { return self.expected_value(mine, theirs); });
             })
        .def("utility_bounds",
             [](const SequenceForm& self) {
                 const UtilityBounds bounds = without_gil([&] { return utility_bounds(self); });
                 return std::pair(to_array(bounds.lower), to_array(bounds.upper));
             })
        .def(
            "best_response",
            [](const SequenceForm& self, const py::handle& own_plan, const Stop& stop,
               double enough) {
                const Reals plan = to_reals(own_plan, self.own.sequences(), "plan");
                for (double reach : plan)
                    if (!(std::abs(reach) <= 2)) throw py::value_error("not a realization plan");
                const Response response =
                    without_gil([&] { return best_response(self, plan, stop, enough); });
                return py::make_tuple(response.lower_bound, response.value,
                                      to_array(pure_plan(self.opponent, response.choice)));
            },
            py::arg("plan"), py::arg("stop"), py::arg("enough") = -kInfinity);
}

}  // namespace

void bind_form(py::module_& module) {
    py::class_<Stop>(module, "Stop")
        .def(py::init<double>(), py::arg("time_limit") = kInfinity)
        .def("request", method(&Stop::request))
        .def_property_readonly("requested", method(&Stop::requested))
        .def_property_readonly("due", method(&Stop::due))
        .def_property_readonly("elapsed", method(&Stop::elapsed))
        .def_property_readonly("remaining", method(&Stop::remaining));
    module.def("payoff_range", [](const Tree& tree, Index player) {
        if (player < 1 || player > tree.players()) throw py::value_error("no such player");
        return without_gil([&] { return payoff_range(tree, player); });
    });
    py::register_local_exception<OutOfTime>(module, "OutOfTimeError");
    bind_sequences(module);
    bind_sequence_form(module);
    refuse_unconstructed<Stop, SequenceTree, Indexing, SequenceForm>();
}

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
    // A value that is not finite, or a negative error, would make a bound wrong.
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
