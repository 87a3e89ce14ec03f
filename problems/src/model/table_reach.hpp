// Finds reads outside a table before the solve, where they are certain.
#pragma once

#include "model/graph.hpp"

#include <vector>

namespace rfde::detail::inline language {

/// Fails if the equations, or the history as their constant delays read it, leave a table at a time
/// that is linear in t, whatever their tests say. Other such reads end the solve.
void require_tables_to_reach(const Graph& graph, const std::vector<NodeId>& equations,
                             const std::vector<NodeId>& history, const Quad& t0, const Quad& t_end,
                             const Place& equations_place, const Place& history_place);

}  // namespace rfde::detail::inline language
