#include "resolve/tail.hpp"

#include "resolve/bounds.hpp"

#include <algorithm>
#include <map>

namespace rfde::detail::inline language {
namespace {

constexpr double tail_rounding = std::numeric_limits<double>::epsilon();
/// A kernel that is over by this power of 2 is left to the division of the first span.
constexpr int first_scanned_exponent = -20;
/// The first span goes on for at most so many doublings after the kernel's bulk.
constexpr int doublings_after_bulk = 6;
/// The last span must hold less than this share. A power of -1.3 just does.
constexpr double share_of_last_span = tail_rounding / 100;
/// A difference such as 1 - tanh(s) is 0 in the end, while its bounds keep so many roundings.
constexpr double roundings_of_difference = 1024;

}  // namespace

NodeId envelope_of(Graph& graph, const Node& window, ExplicitParts& parts) {
  const NodeId one = graph.constant(1);
  std::map<NodeId, NodeId> sizes;
  const auto size = [&](NodeId id) {
    if (graph.is_constant(id)) return graph.apply(Op::abs, id);
    const auto found = sizes.find(id);
    return found != sizes.end() ? found->second : one;
  };
  const auto size_of_node = [&](NodeId id) {
    const Op op = graph[id].op;
    const auto [a, b, c] = graph[id].operands;
    if (op == Op::multiply) return graph.apply(op, size(a), size(b));
    if (op == Op::divide)
      return parts.contains(b) ? graph.apply(op, size(a), graph.apply(Op::abs, b)) : size(a);
    if (op == Op::negate || op == Op::abs) return size(a);
    if (parts.contains(id)) return graph.apply(Op::abs, id);
    if (op == Op::add || op == Op::subtract || op == Op::min || op == Op::max)
      return graph.apply(Op::add, size(a), size(b));
    if (op == Op::integer_power)
      return graph.apply(Op::power, size(a), graph.constant(graph[id].index));
    if (op != Op::select) return one;
    return parts.contains(a) ? graph.select(a, size(b), size(c))
                             : graph.apply(Op::add, size(b), size(c));
  };
  for (const NodeId id : graph.parts({window.operands[2]}, uses_variable(window.index)))
    sizes[id] = size_of_node(id);
  return size(window.operands[2]);
}

/// Samples give the kernel's mass, and err towards too little. Bounds give what lies further out.
Tail tail_of(const Curves& envelope, const std::vector<double>& inputs) {
  Bounds bounds(envelope, inputs);
  const auto largest = [&](double from, double to) {
    bounds.cover(from, to);
    return norm(bounds.first_root().image.value);
  };
  const auto value = [&](double point) { return envelope.value<double>(point, inputs); };
  std::vector<double> masses;
  double mass = 0;
  double bulk = 0;
  double peak = 0;
  int bulk_exponent = Tail::last_exponent;
  Tail tail;
  for (int exponent = first_scanned_exponent; exponent < Tail::last_exponent && !tail.decays;
       ++exponent) {
    const double start = std::ldexp(1.0, exponent);
    const double height = value(start);
    double bound = largest(start, 2 * start);
    if (height == 0 && bound <= roundings_of_difference * tail_rounding * peak &&
        value(2 * start) == 0)
      bound = 0;
    // Far out, the factors of s^20 exp(-s) overflow and vanish.
    const bool was_over =
        !masses.empty() && mass > 0 && masses.back() <= tail_rounding * tail_rounding * mass;
    const bool is_over = bound == 0 && largest(start, std::ldexp(1.0, Tail::last_exponent)) == 0;
    tail.decays = is_over || (was_over && !std::isfinite(bound * start));
    masses.push_back(tail.decays ? 0 : bound * start);
    if (!std::isfinite(height * start)) continue;
    peak = std::max(peak, height);
    mass += height * start / 2;
    if (height * start > bulk) bulk_exponent = exponent;
    bulk = std::max(bulk, height * start);
  }
  tail.decays = tail.decays || (std::isfinite(mass) && masses.back() <= share_of_last_span * mass);
  double rest = 0;
  for (auto own = masses.rbegin(); own != masses.rend(); ++own) {
    rest += *own;
    *own = rest == 0 ? 0 : rest / mass;
  }
  auto first = masses.begin();
  for (tail.first_exponent = first_scanned_exponent;
       first != masses.end() && !(*first <= tail_rounding) &&
       tail.first_exponent < bulk_exponent + doublings_after_bulk;
       ++first)
    ++tail.first_exponent;
  tail.shares.assign(first, masses.end());
  return tail;
}

bool is_fixed(const Curves& envelope) {
  return !envelope.has([](Op op) { return op == Op::copy; });
}

bool may_decay(Graph& graph, NodeId window) {
  const Node node = graph[window];
  const Uses variable = uses_variable(node.index);
  ExplicitParts parts(graph, {node.operands[2]}, variable, [](NodeId) { return true; });
  std::vector<NodeId> inputs;
  const Curves envelope(graph, {envelope_of(graph, node, parts)}, variable, inputs);
  return !is_fixed(envelope) || tail_of(envelope, {}).decays;
}

}  // namespace rfde::detail::inline language
