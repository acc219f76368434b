#include "bindings/strategies.h"
#include "card_solver/proofs.h"
#include "finishing/cards.h"
#include "finishing/tree.h"

namespace efgbnb {
namespace {

py::object finished_tree(const SequenceForm& form, const py::handle& given, double floor,
                         double least, double nodes, const Stop& stop) {
    const Reals behaviour = to_probabilities(given, form.own.actions(), "behaviour");
    const auto finished =
        without_gil([&] { return finish_tree(form, behaviour, floor, least, nodes, stop); });
    if (!finished) return py::none();
    return py::make_tuple(to_array(finished->behaviour), finished->floor);
}

py::object finished_cards(Passes& passes, const Seating& seating, const py::handle& given,
                          double least) {
    require_form(passes, seating);
    // A best response to locks is as good as can be in every set already.
    Bounds unused(0, 0, passes.stop, 0, 0);
    if (Proofs(passes, seating, unused).takes_one_response()) return py::none();
    if (seating.buckets.by_hand && py::isinstance<Array<float>>(given)) {
        const auto weights = given.cast<Array<float>>();
        if (weights.size() != seating.places.size()) throw InputError("the weights do not fit");
        const auto finished =
            without_gil([&] { return finish_cards(passes, seating, items_of(weights), least); });
        if (!finished) return py::none();
        return py::make_tuple(weights_by_hand(seating, finished->weights), finished->floor);
    }
    Reals behaviour = behaviour_at(passes, seating, given);
    const auto finished =
        without_gil([&] { return finish_cards(passes, seating, std::move(behaviour), least); });
    if (!finished) return py::none();
    return py::make_tuple(to_array(finished->weights), finished->floor);
}

}  // namespace

void bind_finishing(py::module_& module) {
    module.def("finish_tree", &finished_tree).def("finish_cards", &finished_cards);
}

}  // namespace efgbnb
