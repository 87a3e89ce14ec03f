// What the commands share in handing over reports.
#pragma once

#include <rfde/detail/json.hpp>

namespace rfde::detail {

/// Prints the report's warnings and the reason for any failure. Returns the exit status.
int announce(const Json& report);

}  // namespace rfde::detail
