// All that a model file states, as nodes of one graph.
#pragma once

#include "model/lowering.hpp"

#include <string>
#include <vector>

namespace rfde::detail::inline language {

struct Roots {
  std::vector<std::string> components;
  Quad t0;
  Quad t_end;
  std::vector<Quad> jumps;
  std::vector<NodeId> equations;
  std::vector<NodeId> history;
  std::vector<NodeId> initial;  ///< no_node where the history's value serves.
  std::vector<NodeId> exact;
  /// Empty unless a derivative is read. Those of the other components count as 0.
  std::vector<NodeId> history_slopes;
  std::vector<NodeId> exact_slopes;
  std::vector<NodeId> outputs;
  std::vector<std::string> output_names;
  bool outputs_read_past = false;
  std::vector<Lowering::EventParts> events;

  /// The equations and the functions of the events, which a solve must follow closely.
  [[nodiscard]] std::vector<NodeId> followed() const;
  /// Those, and the right sides of the resets.
  [[nodiscard]] std::vector<NodeId> of_solve() const;
};

/// Resolves every name.
Roots lower(const Model& model, const Settings& settings, Lowering& lowering);

}  // namespace rfde::detail::inline language
