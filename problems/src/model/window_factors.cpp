#include "model/window_factors.hpp"

#include <algorithm>
#include <set>

namespace rfde::detail::inline language {

std::optional<WindowFactors> factors_of(Graph& graph, const Node& window) {
  // Shared factors may make a product far longer than its graph.
  constexpr int most_factors = 256;
  if (window.op != Op::integral) return {};
  std::set<NodeId> moving;
  std::set<NodeId> signals;
  NodeId time = no_node;
  for (const NodeId id : graph.parts({window.operands[2]}, uses_variable(window.index))) {
    const auto& operands = graph[id].operands;
    const bool is_read = graph[id].op == Op::read;
    if (is_window(graph[id].op) || (is_read && time != no_node && time != operands[0])) return {};
    if (is_read) time = operands[0];
    if (!is_read && std::none_of(operands.begin(), operands.end(),
                                 [&](NodeId part) { return moving.contains(part); }))
      continue;
    moving.insert(id);
    const auto is_signal = [&](NodeId part) {
      return part == no_node || graph.is_constant(part) || signals.contains(part);
    };
    if (is_read || std::all_of(operands.begin(), operands.end(), is_signal)) signals.insert(id);
  }
  if (time == no_node || !graph[time].form().is_linear_in(window.index)) return {};

  WindowFactors factors{graph.constant(1), graph.constant(1)};
  std::vector<std::pair<NodeId, Op>> pending{{window.operands[2], Op::multiply}};
  for (int count = 0; !pending.empty(); ++count) {
    const auto [id, joint] = pending.back();
    pending.pop_back();
    const Node node = graph[id];
    if (count == most_factors) return {};
    if (!moving.contains(id) || signals.contains(id)) {
      NodeId& product = signals.contains(id) ? factors.signal : factors.kernel;
      product = graph.apply(joint, product, id);
    } else if (node.op == Op::negate) {
      pending.insert(pending.end(),
                     {{graph.constant(-1), Op::multiply}, {node.operands[0], joint}});
    } else if (node.op == Op::multiply || node.op == Op::divide) {
      pending.insert(pending.end(),
                     {{node.operands[1], node.op == joint ? Op::multiply : Op::divide},
                      {node.operands[0], joint}});
    } else {
      return {};
    }
  }
  return factors;
}

}  // namespace rfde::detail::inline language
