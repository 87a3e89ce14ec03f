// Where the history has features that samples could miss.
#pragma once

#include "model/graph.hpp"

#include <map>
#include <memory>
#include <vector>

namespace rfde::detail::inline language {

struct HistoryCuts {
  /// The ends of the cells of a survey, ascending. Empty if the history is gentle throughout.
  std::vector<double> times;
  /// Before this time the history has too many features to list.
  double known_from = -std::numeric_limits<double>::infinity();
  bool monotone = false;
};

/// It surveys a component only when asked.
class HistoryFeatures {
 public:
  /// `jumps` ascend. Unless the reach is `certain`, the equations may read arbitrarily far back.
  HistoryFeatures(Graph& graph, std::vector<NodeId> formulas, const Quad& t0,
                  const Quad& likely_reach, bool certain, const std::vector<Quad>& jumps);

  [[nodiscard]] double likely_reach() const { return likely_reach_; }
  [[nodiscard]] NodeId formula(int component) const { return formulas_[component]; }
  /// `with_waves` is for a maximum, which no error estimate checks.
  std::shared_ptr<const HistoryCuts> cuts(int component, bool with_waves);

 private:
  HistoryCuts survey(NodeId formula, bool with_waves);

  Graph& graph_;
  std::vector<NodeId> formulas_;
  double t0_;
  double likely_reach_;
  double earliest_;
  std::vector<double> jumps_;  ///< Descending, from t0 on.
  std::map<std::pair<NodeId, bool>, std::shared_ptr<const HistoryCuts>> known_;
  std::size_t work_ = 0;
};

}  // namespace rfde::detail::inline language
