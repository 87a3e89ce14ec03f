// The reference problems in the language of model files.
#pragma once

#include <rfde/detail/problem_source.hpp>

#include <string>

namespace rfde::detail {

/// The text of a model file with the problem's default parameters and end. `instance` says how far
/// the exact solution must reach, if it is known, and what the dimension is.
std::string reference_model(const ProblemSource& source, const Instance<double>& instance);

}  // namespace rfde::detail
