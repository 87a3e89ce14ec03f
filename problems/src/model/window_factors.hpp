// The expression of an integral as a kernel times a function of the past alone.
#pragma once

#include "model/graph.hpp"

#include <optional>

namespace rfde::detail::inline language {

struct WindowFactors {
  NodeId kernel;  ///< It has no read that moves with the variable.
  /// It is made of constants and of reads at one time, so its value there never changes.
  NodeId signal;
};

std::optional<WindowFactors> factors_of(Graph& graph, const Node& window);

}  // namespace rfde::detail::inline language
