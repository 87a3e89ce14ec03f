// The analysis of a method as JSON.
#pragma once

#include <rfde/detail/request.hpp>

namespace rfde::detail {

Json analysis_json(const NamedMethod& method, const Request& request);

/// Rounded to that many significant digits, so that it prints as a short decimal.
double shortened(double value, int digits);

}  // namespace rfde::detail
