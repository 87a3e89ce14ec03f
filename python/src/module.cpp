// rfde._core, on which the package in python/rfde is built.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/provenance.hpp>

#include "binding.hpp"

// NOLINTNEXTLINE(performance-unnecessary-value-param)
NB_MODULE(_core, module) {
  using namespace rfde::python;
  // Results may well live until the interpreter ends.
  nb::set_leak_warnings(false);
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const std::out_of_range& error) {
      PyErr_SetString(PyExc_ValueError, error.what());
    } catch (const rfde::detail::OutputError& error) {
      PyErr_SetString(PyExc_OSError, error.what());
    }
  });
  rfde::detail::share_large_loops();
  module.attr("version") = rfde::detail::build_info().version;
  bind_dense(module);
  bind_run(module);
  bind_models(module);
  bind_functions(module);
  bind_studies(module);
}
