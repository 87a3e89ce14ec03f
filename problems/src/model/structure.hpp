// What the solver must be told about a model, derived from its expressions.
#pragma once

#include "model/graph.hpp"

#include <optional>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

/// The times at which a model's expressions may change their piece.
inline constexpr std::size_t max_switches = 200'000;

struct Delays {
  std::vector<Quad> constant;  ///< Positive and ascending; those of windows' ends too.
  std::vector<Quad> neutral;   ///< Those of them at which a derivative is read.
  std::optional<Quad> largest;
  bool all_constant = true;
};

Delays find_delays(Graph& graph, const std::vector<NodeId>& equations);

/// As ProblemSource::delay_kind.
std::string delay_kind(const Graph& graph, const std::vector<NodeId>& equations,
                       const Delays& delays);

struct Switches {
  std::vector<Quad> times;  ///< Ascending.
  /// False if the expressions switch at other times too, which depend on the solution.
  bool complete = true;
  /// From when switches that depend on t alone may be missing.
  std::optional<Quad> uncertain_from{};
};

/// Where if, abs, floor and the like change their piece in [from, to], and, if `also_earlier`,
/// where those with a test linear in t do so before. Fails at `place` if those switch more than
/// max_switches times.
Switches find_switches(Graph& graph, const std::vector<NodeId>& roots, const Quad& from,
                       const Quad& to, bool also_earlier, const Place& place);

}  // namespace rfde::detail::inline language
