// Benchmark cases for solvers that are other programs, and time themselves.
#pragma once

#include <rfde/bench/case.hpp>
#include <rfde/detail/request.hpp>

#include <span>

namespace rfde::bench {

/// Some solvers end a step at every output time, so this truth has only a few.
Truth outside_truth(const std::string& problem);

/// PROBLEM/NAME/ERROR for each target, as entries of Google Benchmark's output. Each takes the
/// fastest of the solvers that reach the error.
detail::Json outside_cases(const std::string& problem, const std::string& name,
                           const std::vector<detail::NamedSolver>& solvers,
                           std::span<const Target> errors);

}  // namespace rfde::bench
