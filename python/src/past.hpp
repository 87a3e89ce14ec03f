// The x of a Python function.
#pragma once

#include <rfde/past.hpp>

#include "binding.hpp"

namespace rfde::python {

/// Calls function(t, x). That x is good for this call alone. With
/// `is_scalar`, it gives states as floats.
nb::object call_with_past(nb::handle function, double t, const Past<double>& x, bool is_scalar);

void bind_past(nb::module_& module);

}  // namespace rfde::python
