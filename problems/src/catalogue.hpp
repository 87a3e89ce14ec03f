// The reference problems, by name.
#pragma once

#include <rfde/detail/problem_source.hpp>

namespace rfde::detail {

const std::vector<ProblemSource>& reference_problems();

}  // namespace rfde::detail
