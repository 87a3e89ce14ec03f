#include "model/time_derivative.hpp"

#include <unordered_map>

namespace rfde::detail::inline language {
namespace {

class Differentiator {
 public:
  Differentiator(Graph& graph, const Place& place) : graph_(graph), place_(place) {}

  /// Operands must come before their users.
  void add(NodeId id) { known_[id] = derive(id); }

  [[nodiscard]] NodeId of(NodeId id) const {
    const auto found = known_.find(id);
    return found == known_.end() ? zero_ : found->second;
  }

 private:
  NodeId number(const Quad& value) { return graph_.constant(value); }
  NodeId call(Op op, NodeId a) { return graph_.apply(op, a); }
  NodeId plus(NodeId a, NodeId b) { return graph_.apply(Op::add, a, b); }
  NodeId minus(NodeId a, NodeId b) { return graph_.apply(Op::subtract, a, b); }
  NodeId square(NodeId a) { return graph_.apply(Op::power, a, number(2)); }
  // A factor of zero must vanish even where the other is not finite.
  NodeId times(NodeId a, NodeId b) {
    return a == zero_ || b == zero_ ? zero_ : graph_.apply(Op::multiply, a, b);
  }
  NodeId over(NodeId a, NodeId b) { return a == zero_ ? a : graph_.apply(Op::divide, a, b); }
  NodeId choose(NodeId test, NodeId yes, NodeId no) {
    return yes == no ? yes : graph_.select(test, yes, no);
  }

  [[noreturn]] void refuse(Op op) const {
    place_.fail("a derivative of this is read, but none can be formed of " +
                std::string(function_name(op)) + "()");
  }

  NodeId derive(NodeId id) {
    const Node node = graph_[id];
    const auto [a, b, c] = node.operands;
    const NodeId da = of(a);
    const NodeId db = of(b);
    // clang-format off
    switch (node.op) {
      case Op::time: return one_;
      case Op::add: return plus(da, db);
      case Op::subtract: return minus(da, db);
      case Op::multiply: return plus(times(da, b), times(a, db));
      case Op::divide: return over(minus(da, times(id, db)), b);
      case Op::atan2: return over(minus(times(da, b), times(a, db)), plus(square(a), square(b)));
      case Op::min: return choose(graph_.apply(Op::less, b, a), db, da);
      case Op::max: return choose(graph_.apply(Op::less, a, b), db, da);
      case Op::mod: return minus(da, times(db, call(Op::floor, graph_.apply(Op::divide, a, b))));
      case Op::select: return choose(a, db, of(c));
      case Op::power: return plus(times(da, power_rule(a, b)), times(db, times(id, call(Op::log, a))));
      case Op::integer_power: return times(da, power_rule(a, number(node.index)));
      case Op::integral: return of_integral(node);
      case Op::maximum: refuse(node.op);
      case Op::table: return times(da, graph_.look_up(derived_table(node), a));
      default: return takes_two(node.op) || da == zero_ ? zero_ : times(da, outer(node.op, a, id));
    }
    // clang-format on
  }

  NodeId power_rule(NodeId base, NodeId exponent) {
    return times(exponent, graph_.apply(Op::power, base, minus(exponent, one_)));
  }

  /// The derivative of a function of one number at `a`, where it has that value.
  NodeId outer(Op op, NodeId a, NodeId value) {
    const auto inverse = [&](NodeId id) { return over(one_, id); };
    const auto cosine_of_arc = [&] { return call(Op::sqrt, times(minus(one_, a), plus(one_, a))); };
    const auto bell = [&] {
      return times(number(2 / sqrt(acos(Quad(-1)))), call(Op::exp, call(Op::negate, square(a))));
    };
    // clang-format off
    switch (op) {
      case Op::negate: return number(-1);
      case Op::abs: return call(Op::sign, a);
      case Op::sign: case Op::step: case Op::floor: case Op::ceil: return zero_;
      case Op::sqrt: return over(number(0.5), value);
      case Op::exp: return value;
      case Op::log: return inverse(a);
      case Op::log2: return over(number(1 / log(Quad(2))), a);
      case Op::log10: return over(number(1 / log(Quad(10))), a);
      case Op::sin: return call(Op::cos, a);
      case Op::cos: return call(Op::negate, call(Op::sin, a));
      case Op::tan: return plus(one_, square(value));
      case Op::asin: return inverse(cosine_of_arc());
      case Op::acos: return over(number(-1), cosine_of_arc());
      case Op::atan: return inverse(plus(one_, square(a)));
      case Op::sinh: return call(Op::cosh, a);
      case Op::cosh: return call(Op::sinh, a);
      case Op::tanh: return inverse(square(call(Op::cosh, a)));
      case Op::cbrt: return inverse(times(number(3), square(value)));
      case Op::expm1: return call(Op::exp, a);
      case Op::log1p: return inverse(plus(one_, a));
      case Op::asinh: return inverse(call(Op::sqrt, plus(one_, square(a))));
      case Op::acosh: return inverse(call(Op::sqrt, times(minus(a, one_), plus(a, one_))));
      case Op::atanh: return inverse(times(minus(one_, a), plus(one_, a)));
      case Op::erf: return bell();
      case Op::erfc: return call(Op::negate, bell());
      default: refuse(op);
    }
    // clang-format on
  }

  /// Leibniz's rule, which does not hold for a body that jumps at a moving place.
  NodeId of_integral(const Node& node) {
    const auto [from, to, body] = node.operands;
    const Uses variable = uses_variable(node.index);
    for (const NodeId part : graph_.parts({body}, variable)) {
      if (has_switches(graph_[part].op) && (graph_[part].uses & uses_time) != 0) refuse(node.op);
    }
    const auto at_end = [&, body = body](NodeId end) {
      if (of(end) == zero_) return zero_;
      return times(of(end),
                   graph_.substitute(body, variable, {{graph_.variable(node.index), end}}));
    };
    const NodeId inside =
        of(body) == zero_ ? zero_ : graph_.window(Op::integral, node.index, from, to, of(body));
    return plus(inside, minus(at_end(to), at_end(from)));
  }

  int derived_table(const Node& node) {
    const auto [entry, is_new] = tables_.try_emplace(node.index);
    if (is_new)
      entry->second =
          graph_.add_table(std::make_shared<DataTable>(graph_.table_of(node)->derivative()));
    return entry->second;
  }

  Graph& graph_;
  const Place& place_;
  NodeId zero_ = graph_.constant(0);
  NodeId one_ = graph_.constant(1);
  std::unordered_map<NodeId, NodeId> known_;
  std::unordered_map<int, int> tables_;
};

}  // namespace

std::vector<NodeId> time_derivatives(Graph& graph, const std::vector<NodeId>& formulas,
                                     const Place& place) {
  Differentiator differentiator(graph, place);
  for (const NodeId id : graph.parts(formulas, uses_time)) differentiator.add(id);
  std::vector<NodeId> result;
  result.reserve(formulas.size());
  for (const NodeId formula : formulas) result.push_back(differentiator.of(formula));
  return result;
}

}  // namespace rfde::detail::inline language
