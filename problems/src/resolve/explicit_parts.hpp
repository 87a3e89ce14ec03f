// The parts of expressions that a formula gives as functions of one variable.
#pragma once

#include "model/graph.hpp"

#include <functional>
#include <map>
#include <set>
#include <vector>

namespace rfde::detail::inline language {

/// A part is explicit if it varies with the variable, but neither through a read nor a window.
class ExplicitParts {
 public:
  /// `is_known` says whether a node that does not use the variable has a value to go by.
  ExplicitParts(Graph& graph, const std::vector<NodeId>& roots, Uses variable,
                std::function<bool(NodeId)> is_known);
  /// Those of t and constants.
  ExplicitParts(Graph& graph, const std::vector<NodeId>& roots);

  /// All that use the variable, explicit or not, operands first.
  [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_; }
  /// It also answers for nodes that were made of these since.
  bool contains(NodeId id);
  /// The largest explicit parts that are not linear, and the shapes that they take on in the
  /// operations that use them: 1/(1 + t^2) for x/(1 + t^2), and exp(-t^2) for exp(x - t^2).
  std::vector<NodeId> features();

 private:
  NodeId outline(NodeId id, bool through_sums, int depth);
  NodeId shape_in(const Node& node);

  Graph& graph_;
  std::vector<NodeId> roots_;
  Uses variable_;
  std::function<bool(NodeId)> is_known_;
  std::vector<NodeId> nodes_;
  std::map<NodeId, bool> explicit_;
};

/// The roots, and the expression of each window in them that uses `variable`, with the window's
/// own variable at its ends and at landmarks(window). A window changes quickly only when a feature
/// of its expression passes one of these.
std::vector<NodeId> with_windows_unfolded(
    Graph& graph, std::vector<NodeId> roots, Uses variable,
    const std::function<std::vector<NodeId>(NodeId window)>& landmarks = {});

}  // namespace rfde::detail::inline language
