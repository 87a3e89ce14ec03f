// Benchmark cases for solvers that are other programs, and time themselves.
#pragma once

#include <rfde/detail/request.hpp>

namespace rfde::bench {

/// PROBLEM/NAME/ERROR for each target, as entries of Google Benchmark's output. Each takes the
/// fastest of the solvers that reach the error.
detail::Json outside_cases(const std::string& problem, const std::string& name,
                           const std::vector<detail::NamedSolver>& solvers);

}  // namespace rfde::bench
