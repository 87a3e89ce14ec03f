#include "resolve/curves.hpp"

#include <rfde/detail/integer_power.hpp>

#include <boost/container/small_vector.hpp>

#include <algorithm>
#include <set>
#include <unordered_map>

namespace rfde::detail::inline language {
namespace {

bool is_algebraic(const Graph& graph, const Node& node, Uses variable) {
  const NodeId operand = critical_operand(node);
  if (operand == no_node) return false;
  if (node.op == Op::power && (graph[node.operands[1]].uses & variable) != 0) return false;
  const std::vector<NodeId> factors = vanishing_factors(graph, operand, variable);
  return std::all_of(factors.begin(), factors.end(),
                     [&](NodeId id) { return (graph[id].form().rest & variable) == 0; });
}

}  // namespace

NodeId critical_operand(const Node& node) {
  const Op op = node.op;
  if (op == Op::divide) return node.operands[1];
  const bool is_root = op == Op::power || op == Op::sqrt || op == Op::cbrt;
  return is_root || op == Op::log || op == Op::log2 || op == Op::log10 ? node.operands[0] : no_node;
}

std::vector<NodeId> vanishing_factors(const Graph& graph, NodeId product, Uses variable) {
  // A longer product is left whole, lest each of many quotients walk all of it.
  constexpr std::size_t most_opened = 64;
  std::vector<NodeId> factors;
  std::set<NodeId> seen;
  for (std::vector<NodeId> pending{product}; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    const Node& node = graph[id];
    if ((node.uses & variable) == 0 || !seen.insert(id).second) continue;
    const Op op = node.op;
    const bool follows_first = op == Op::multiply || op == Op::divide || op == Op::negate ||
                               op == Op::abs || op == Op::integer_power || op == Op::sqrt ||
                               op == Op::cbrt || op == Op::power;
    const bool second_varies = takes_two(op) && (graph[node.operands[1]].uses & variable) != 0;
    if (!follows_first || (second_varies && op != Op::multiply) || seen.size() > most_opened) {
      factors.push_back(id);
      continue;
    }
    pending.push_back(node.operands[0]);
    if (op == Op::multiply) pending.push_back(node.operands[1]);
  }
  return factors;
}

Curves::Curves(const Graph& graph, const std::vector<NodeId>& roots, Uses variable,
               std::vector<NodeId>& inputs) {
  std::unordered_map<NodeId, std::uint32_t> places;
  const auto append = [&](const Term& term) {
    terms_.push_back(term);
    return static_cast<std::uint32_t>(terms_.size() - 1);
  };
  const auto place_of = [&](NodeId id) {
    if (const auto found = places.find(id); found != places.end()) return found->second;
    if (graph.is_constant(id))
      return places[id] = append({Op::constant, {}, Number(graph.value(id))});
    const auto input =
        static_cast<std::uint32_t>(std::find(inputs.begin(), inputs.end(), id) - inputs.begin());
    if (input == inputs.size()) inputs.push_back(id);
    return places[id] = append({Op::copy, {input}});
  };
  for (const NodeId id : graph.parts(roots, variable)) {
    const Node& node = graph[id];
    Term term{node.op == Op::time ? Op::variable : node.op};
    int varying = 0;
    for (std::size_t i = 0; i < node.operands.size() && term.op != Op::variable; ++i) {
      const NodeId operand = node.operands.at(i);
      term.operands.at(i) = operand == no_node ? term.operands[0] : place_of(operand);
      varying += operand != no_node && (graph[operand].uses & variable) != 0 ? 1 : 0;
    }
    if (node.op == Op::integer_power)
      term.operands[1] = append({Op::constant, {}, Number(node.index)});
    term.table = graph.table_of(node);
    term.algebraic = is_algebraic(graph, node, variable);
    repeats_variable_ = repeats_variable_ || varying > 1;
    places[id] = append(term);
  }
  for (const NodeId root : roots) roots_.push_back(place_of(root));
}

Curves::Curves(const Graph& graph, const std::vector<NodeId>& roots) {
  std::vector<NodeId> none;
  *this = Curves(graph, roots, uses_time, none);
}

bool Curves::has(bool (*is_kind)(Op)) const {
  return std::any_of(terms_.begin(), terms_.end(),
                     [&](const Term& term) { return is_kind(term.op); });
}

template <class T>
T Curves::value(const T& x, std::span<const T> inputs) const {
  using std::isnan;
  constexpr std::size_t usual_terms = 32;
  boost::container::small_vector<T, usual_terms> values(terms_.size(),
                                                        boost::container::default_init);
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const Term& term = terms_[i];
    const auto [a, b, c] = term.operands;
    switch (term.op) {
      case Op::variable:
        values[i] = x;
        break;
      case Op::constant:
        values[i] = term.constant.as<T>();
        break;
      case Op::copy:
        values[i] = inputs[a];
        break;
      case Op::integer_power:
        values[i] = integer_power(values[a], static_cast<unsigned>(terms_[b].constant.rough));
        break;
      case Op::table:
        values[i] = term.table->value(values[a]);
        break;
      case Op::select:
        values[i] = values[isnan(values[a]) ? a : values[a] != 0 ? b : c];
        break;
      default:
        values[i] = apply(term.op, values[a], values[b]);
    }
  }
  return values[roots_.front()];
}

template double Curves::value(const double&, std::span<const double>) const;
template Quad Curves::value(const Quad&, std::span<const Quad>) const;

}  // namespace rfde::detail::inline language
