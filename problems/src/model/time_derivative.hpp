// Derivatives of formulas of t, such as the history of a neutral equation.
#pragma once

#include "model/graph.hpp"

#include <vector>

namespace rfde::detail::inline language {

/// The formulas read no component. Where one jumps, the result is that of either side. Fails at
/// `place` for the few operations that have no derivative in the language.
std::vector<NodeId> time_derivatives(Graph& graph, const std::vector<NodeId>& formulas,
                                     const Place& place);

}  // namespace rfde::detail::inline language
