// The module efgbnb._core, and the translation of its exceptions.
#include <system_error>

#include "bindings/bindings.h"
#include "bindings/source_digest.h"

PYBIND11_MODULE(_core, module) {
    namespace py = pybind11;
    module.doc() = "The compiled core of efgbnb. Private: it may change in any release.";
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            if (thrown) std::rethrow_exception(thrown);
        } catch (const efgbnb::InputError& error) {
            py::set_error(py::module_::import("efgbnb.errors").attr("GameError"), error.what());
        } catch (const std::system_error& error) {
            // What std::thread reports when there is no room for a stack.
            if (error.code() != std::errc::resource_unavailable_try_again) throw;
            py::set_error(PyExc_MemoryError, "a thread could not be started");
        }
    });
    module.attr("SOURCE_DIGEST") = efgbnb::kSourceDigest;
    efgbnb::bind_game(module);
    efgbnb::bind_arrays(module);
    efgbnb::bind_generators(module);
    efgbnb::bind_form(module);
    efgbnb::bind_lp(module);
    efgbnb::bind_search(module);
    efgbnb::bind_cards(module);
    efgbnb::bind_betting(module);
    efgbnb::bind_passes(module);
    efgbnb::bind_bucket_maps(module);
    efgbnb::bind_evaluator(module);
    efgbnb::bind_sampling(module);
    efgbnb::bind_match(module);
    efgbnb::bind_card_solver(module);
    efgbnb::bind_learning(module);
    efgbnb::bind_postprocessing(module);
    efgbnb::bind_reports(module);
}
