// Binds the postprocessing of strategies, for both kinds of game.
#include "bindings/cards.h"
#include "cards/postprocessing/postprocess.h"
#include "cards/solver/certifier.h"
#include "tree/postprocessing/postprocess.h"

namespace efgbnb {
namespace {

py::object postprocessed_tree(const SequenceForm& form, const py::handle& given, double lower_bound,
                              double least, double nodes, const Stop& stop) {
    const Reals behaviour = to_probabilities(given, form.own.actions(), "behaviour");
    const auto processed = without_gil(
        [&] { return postprocess_tree(form, behaviour, lower_bound, least, nodes, stop); });
    if (!processed) return py::none();
    return py::make_tuple(to_array(processed->behaviour), processed->lower_bound);
}

py::object postprocessed_cards(Passes& passes, const PlayerView& view, const py::handle& given,
                               double least) {
    require_form(passes, view);
    // A best response to locked play is already optimal in every information set.
    Bounds unused(0, 0, passes.stop, 0, 0);
    if (Certifier(passes, view, unused).takes_one_response()) return py::none();
    if (view.buckets.per_hand && is_narrow(given)) {
        const GivenWeights its(given, view.layout.size());
        const auto processed =
            without_gil([&] { return postprocess_cards(passes, view, *its.weights, least); });
        if (!processed) return py::none();
        return py::make_tuple(weights_per_hand(view, processed->weights), processed->lower_bound);
    }
    Reals behaviour = behaviour_at(passes, view, given);
    const auto processed =
        without_gil([&] { return postprocess_cards(passes, view, std::move(behaviour), least); });
    if (!processed) return py::none();
    return py::make_tuple(to_array(processed->weights), processed->lower_bound);
}

}  // namespace

void bind_postprocessing(py::module_& module) {
    module.def("postprocess_tree", &postprocessed_tree)
        .def("postprocess_cards", &postprocessed_cards);
}

}  // namespace efgbnb
