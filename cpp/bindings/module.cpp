#include "bindings/bindings.h"

PYBIND11_MODULE(_core, module) {
    namespace py = pybind11;
    module.doc() = "The compiled core of efgbnb. Private: it may change in any release.";
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            if (thrown) std::rethrow_exception(thrown);
        } catch (const efgbnb::InputError& error) {
            py::set_error(py::module_::import("efgbnb.errors").attr("GameError"), error.what());
        }
    });
    efgbnb::bind_game(module);
    efgbnb::bind_arrays(module);
    efgbnb::bind_form(module);
    efgbnb::bind_lp(module);
    efgbnb::bind_search(module);
    efgbnb::bind_cards(module);
    efgbnb::bind_passes(module);
    efgbnb::bind_card_solver(module);
    efgbnb::bind_learning(module);
    efgbnb::bind_finishing(module);
    efgbnb::bind_reports(module);
}
