// Keeps adaptive steps from passing over a feature of what the equations know of t in advance.
#pragma once

#include <rfde/dynamic_problem.hpp>

#include "resolve/curves.hpp"
#include "resolve/history_features.hpp"

#include <memory>
#include <vector>

namespace rfde::detail::inline language {

struct Forcing {
  /// The functions of t that steps must resolve. Null if none could hide a feature.
  std::shared_ptr<const Curves> curves;
  /// Times around the features of a history that is read at times which depend on the state. No
  /// guide can foresee those reads, but the solver locates where they pass a declared jump.
  std::vector<double> history_marks;
  bool complete = true;
};

Forcing find_forcing(Graph& graph, const std::vector<NodeId>& equations, HistoryFeatures& history,
                     const Quad& t0, const Quad& t_end);

/// For double and Quad.
template <class T>
GuideMaker<T> guide_along(std::shared_ptr<const Curves> curves, const Quad& t0, const Quad& t_end);

}  // namespace rfde::detail::inline language
