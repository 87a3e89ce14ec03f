// Further columns, computed from a finished solution.
#pragma once

#include <rfde/detail/problem_source.hpp>

#include "model/program.hpp"

namespace rfde::detail::inline language {

/// Fills in Outputs::along, for double and Quad.
template <class T>
void compute_by(const Code& code, const DynamicProblem<T>& problem, Outputs<T>& outputs);

}  // namespace rfde::detail::inline language
