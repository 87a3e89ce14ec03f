#include "resolve/explicit_parts.hpp"

#include "resolve/curves.hpp"
#include "resolve/tail.hpp"

#include <algorithm>
#include <utility>

namespace rfde::detail::inline language {
namespace {

/// An outline looks through so many operations, which bounds its cost in a long sum or product.
constexpr int deepest_outline = 6;

}  // namespace

ExplicitParts::ExplicitParts(Graph& graph, const std::vector<NodeId>& roots, Uses variable,
                             std::function<bool(NodeId)> is_known)
    : graph_(graph),
      roots_(roots),
      variable_(variable),
      is_known_(std::move(is_known)),
      nodes_(graph.parts(roots, variable)) {
  for (const NodeId id : nodes_) contains(id);
}

ExplicitParts::ExplicitParts(Graph& graph, const std::vector<NodeId>& roots)
    : ExplicitParts(graph, roots, uses_time, [](NodeId) { return false; }) {}

bool ExplicitParts::contains(NodeId id) {
  const Node& node = graph_[id];
  if ((node.uses & variable_) == 0) return false;
  if (const auto found = explicit_.find(id); found != explicit_.end()) return found->second;
  const auto is_given = [&](NodeId operand) {
    if (operand == no_node || graph_.is_constant(operand)) return true;
    return (graph_[operand].uses & variable_) != 0 ? contains(operand) : is_known_(operand);
  };
  return explicit_[id] = node.op != Op::read && !is_window(node.op) &&
                         std::all_of(node.operands.begin(), node.operands.end(), is_given);
}

/// What is left of a product, or a sum, without the members that are not explicit.
NodeId ExplicitParts::outline(NodeId id, bool through_sums, int depth) {
  if (contains(id) || graph_.is_constant(id)) return id;
  const Node node = graph_[id];
  if ((node.uses & variable_) == 0 && is_known_(id)) return id;
  const bool is_sum = node.op == Op::add || node.op == Op::subtract;
  const bool is_product = node.op == Op::multiply || node.op == Op::divide;
  if (depth == 0 || !(is_product || node.op == Op::negate || (is_sum && through_sums)))
    return no_node;
  const NodeId a = outline(node.operands[0], through_sums, depth - 1);
  if (node.op == Op::negate) return a == no_node ? a : graph_.apply(Op::negate, a);
  const NodeId b = outline(node.operands[1], through_sums, depth - 1);
  if (b == no_node) return a;
  return graph_.apply(node.op, a == no_node ? graph_.constant(is_sum ? 0 : 1) : a, b);
}

NodeId ExplicitParts::shape_in(const Node& node) {
  const bool is_exp = node.op == Op::exp;
  const NodeId operand = is_exp ? node.operands[0] : critical_operand(node);
  const NodeId rest = operand == no_node ? no_node : outline(operand, is_exp, deepest_outline);
  if (rest == no_node || !contains(rest)) return no_node;
  if (node.op == Op::divide) return graph_.apply(Op::divide, graph_.constant(1), rest);
  const NodeId shape = graph_.apply(node.op, rest, node.operands[1]);
  return contains(shape) ? shape : no_node;
}

std::vector<NodeId> ExplicitParts::features() {
  std::set<NodeId> found;
  const auto add = [&](NodeId id) {
    if (id != no_node && (graph_[id].form().rest & variable_) != 0 && contains(id))
      found.insert(id);
  };
  std::for_each(roots_.begin(), roots_.end(), add);
  for (const NodeId id : nodes_) {
    if (contains(id)) continue;
    const Node node = graph_[id];
    // Only the sign of a test counts, and its switches are found apart.
    std::for_each(node.operands.begin() + (node.op == Op::select ? 1 : 0), node.operands.end(),
                  add);
    add(shape_in(node));
  }
  return {found.begin(), found.end()};
}

std::vector<NodeId> with_windows_unfolded(
    Graph& graph, std::vector<NodeId> roots, Uses variable,
    const std::function<std::vector<NodeId>(NodeId window)>& landmarks) {
  std::set<NodeId> unfolded;
  for (std::size_t done = 0; done < roots.size();) {
    const std::vector<NodeId> fresh(roots.begin() + static_cast<long>(done), roots.end());
    const bool is_first_round = done == 0;
    done = roots.size();
    for (const NodeId id : graph.parts(fresh, variable)) {
      const Node node = graph[id];
      if (!is_window(node.op) || !unfolded.insert(id).second) continue;
      std::vector<NodeId> places =
          landmarks && is_first_round ? landmarks(id) : std::vector<NodeId>{};
      places.insert(places.end(), {node.operands[0], node.operands[1]});
      if (is_endless(graph, node)) places.pop_back();
      for (const NodeId place : places) {
        roots.push_back(graph.substitute(node.operands[2], uses_variable(node.index),
                                         {{graph.variable(node.index), place}}));
      }
    }
  }
  return roots;
}

}  // namespace rfde::detail::inline language
