// The part of Lowering that walks through expressions. Their names have been checked.
#include "model/lowering.hpp"

#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/support/text.hpp>

#include "model/program.hpp"
#include "resolve/tail.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

/// The parts of expressions that are worked out for one model, which takes some seconds.
constexpr std::size_t visits_for_node = 10;
constexpr std::size_t most_visits = visits_for_node * max_nodes;
/// One formula nests less deeply than this, and the stack of any thread has room for it.
constexpr std::size_t deepest_expression = 2500;

/// Whether a factor is the constant 0, as for two nodes of a network that have no link.
bool has_zero_factor(const Graph& graph, NodeId id) {
  constexpr int most_factors = 8;
  const auto is_zero = [&](NodeId part) {
    return graph.is_constant(part) && graph.value(part) == 0;
  };
  for (int k = 0; k < most_factors && !is_zero(id); ++k) {
    const Node& node = graph[id];
    if (node.op == Op::multiply && is_zero(node.operands[1])) return true;
    if (node.op != Op::multiply && (node.op != Op::divide || is_zero(node.operands[1])))
      return false;
    id = node.operands[0];
  }
  return is_zero(id);
}

}  // namespace

NodeId Lowering::lower(const Expr& expr) {
  if (++visits_ > most_visits) fail_too_large(expr);
  if (++depth_ > deepest_expression)
    context_.formula->fail(expr.offset,
                           "functions call each other more deeply than the limit allows");
  NodeId result = no_node;
  if (expr.kind == Expr::Kind::number) {
    NodeId& literal = literals_.try_emplace(&expr, no_node).first->second;
    if (literal == no_node) literal = graph.constant(Quad(expr.text.c_str()));
    result = literal;
  } else if (expr.kind == Expr::Kind::operation) {
    result = operation(expr.op, expr.args);
  } else if (expr.kind == Expr::Kind::chain) {
    result = lower(expr.args[0]);
    for (std::size_t i = 1; i < expr.args.size(); ++i)
      result = graph.apply(expr.args[i].joint, result, lower(expr.args[i]));
  } else {
    result = named(expr);
  }
  --depth_;
  return result;
}

NodeId Lowering::named(const Expr& expr) {
  for (std::size_t k = context_.frame; k < locals_.size(); ++k) {
    if (*locals_[k].name != expr.text) continue;
    lowest_local_ = std::min(lowest_local_, k);
    return locals_[k].value;
  }
  if (const std::size_t number = model_.find(expr.text); number != no_symbol)
    return of_symbol(expr, number);
  if (is_sum_call(expr)) return sum(expr);
  if (expr.kind == Expr::Kind::call)
    return operation(function_of(*context_.formula, expr).value_or(expr.op), expr.args);
  if (expr.text == "inf") return graph.constant(std::numeric_limits<Quad>::infinity());
  if (expr.text != "t") {
    static const Quad pi = acos(Quad(-1));
    static const Quad e = exp(Quad(1));
    return graph.constant(expr.text == "pi" ? pi : e);
  }
  if (context_.time == no_node) fail_time(*context_.formula, expr);
  return context_.time;
}

NodeId Lowering::of_symbol(const Expr& expr, std::size_t number) {
  using Kind = Symbol::Kind;
  const Symbol& symbol = model_.symbols[number];
  if (symbol.kind == Kind::component && (!context_.with_state || components_.empty()))
    fail_component(*context_.formula, expr);
  Element& own = element(expr, number);
  if (symbol.is_constant()) return result_of({number, &own});
  if (symbol.kind == Kind::function) return call(own, expr);
  const NodeId time = expr.kind == Expr::Kind::call ? lower(expr.args[0]) : context_.time;
  if (symbol.kind == Kind::term) return term(expr, {number, &own, time, context_.windows});
  if (time == no_node) fail_time(*context_.formula, expr);
  if (symbol.kind == Kind::table) return look_up(expr, number, time);
  return expr.is_derivative ? slope(own.component, time) : graph.read(own.component, time);
}

/// In an output or an event, the present x' is the right-hand side, which is the more accurate.
NodeId Lowering::slope(int component, NodeId time) {
  const bool is_known = !right_sides_.empty() && time == graph.time() && context_.windows == 0;
  return is_known ? right_sides_[component] : graph.read(graph.dimension() + component, time);
}

NodeId Lowering::term(const Expr& expr, Job job) {
  const bool is_timeless = job.time == no_node;
  if (is_timeless) job.time = graph.time();
  const NodeId value = result_of(job);
  const Uses uses = graph[value].uses;
  if (is_timeless && uses != 0)
    context_.formula->fail(expr.offset, "this must be a constant, but the term " +
                                            in_quotes(expr.text) + " changes with time");
  if (!context_.with_state && (uses & uses_state) != 0) {
    context_.formula->fail(expr.offset, "only the equations can use the term " +
                                            in_quotes(expr.text) +
                                            ", since it depends on a component");
  }
  return value;
}

NodeId Lowering::call(const Element& function, const Expr& expr) {
  std::vector<NodeId> arguments;
  arguments.reserve(expr.args.size());
  for (const Expr& argument : expr.args) arguments.push_back(lower(argument));
  const Rule& rule = *function.rule;
  const Frame frame(*this);
  context_.formula = &rule.formula;
  context_.frame = locals_.size();
  bind_indices(rule, function.indices);
  for (std::size_t k = 0; k < arguments.size(); ++k)
    locals_.push_back({&rule.heading.arguments[k], arguments[k]});
  return lower(rule.formula.root);
}

NodeId Lowering::look_up(const Expr& expr, std::size_t number, NodeId time) {
  const auto& [index, table] = tables_.at(number);
  // Where t varies, a test may still rule the read out.
  if (context_.time == no_node && graph.is_constant(time) && !table->covers(graph.value(time)))
    context_.formula->fail(expr.offset, "this reads " + table->outside(graph.value(time)));
  return graph.look_up(index, time);
}

/// A branch that a constant test rules out is not looked at, so its indices need not exist.
NodeId Lowering::operation(Op op, const std::vector<Expr>& args) {
  if (is_window(op)) return window(op, args);
  const NodeId first = lower(args[0]);
  if (op != Op::select) return graph.apply(op, first, args.size() > 1 ? lower(args[1]) : no_node);
  if (graph.is_constant(first))
    return isnan(graph.value(first)) ? first : lower(args[graph.value(first) != 0 ? 1 : 2]);
  const NodeId yes = lower(args[1]);
  return graph.select(first, yes, lower(args[2]));
}

NodeId Lowering::window(Op op, const std::vector<Expr>& args) {
  const int level = context_.windows;
  if (level == max_windows) fail_windows_too_deep(*context_.formula, args[0]);
  const NodeId from = lower(args[1]);
  const NodeId to = lower(args[2]);
  const Frame frame(*this);
  ++context_.windows;
  locals_.push_back({&args[0].text, graph.variable(level)});
  const NodeId body = lower(args[3]);
  const auto is_infinite = [&](NodeId end) {
    return graph.is_constant(end) && isinf(graph.value(end));
  };
  if (!is_infinite(from) && !is_infinite(to))
    return folded(graph.window(op, level, from, to, body));

  const std::size_t offset = args[is_infinite(from) ? 1 : 2].offset;
  if (op != Op::integral)
    context_.formula->fail(offset, "only an integral can have an infinite window");
  if (is_infinite(from) && is_infinite(to))
    context_.formula->fail(offset, "a window can be infinite only at one end");
  const auto [start, end] = is_infinite(to) ? std::pair(from, to) : std::pair(to, from);
  const bool ascends = graph.value(end) > 0;
  const NodeId outwards = graph.endless_integral(level, start, ascends, body);
  if (!may_decay(graph, outwards)) context_.formula->fail(offset, lasting_kernel);
  return ascends == is_infinite(to) ? folded(outwards) : graph.apply(Op::negate, folded(outwards));
}

/// A window that depends on nothing is a constant.
NodeId Lowering::folded(NodeId result) {
  if (graph[result].uses != 0) return result;
  Quad value;
  Program<Quad>(compile(graph, {result}))(0, nullptr, &value);
  return graph.constant(value);
}

NodeId Lowering::sum(const Expr& expr) {
  const std::tuple key{static_cast<const void*>(&expr), context_.time, context_.windows};
  if (const auto found = known_.find(key);
      found != known_.end() &&
      (context_.with_state || (graph[found->second].uses & uses_state) == 0))
    return found->second;
  const std::size_t own = locals_.size();
  const std::size_t outer = std::exchange(lowest_local_, own);
  const int first = whole_number(expr.args[1]);
  const int last = whole_number(expr.args[2]);
  const Frame frame(*this);
  locals_.push_back({&expr.args[0].text, no_node});
  NodeId total = graph.constant(0);
  for_range(expr, first, last, [&](int index) {
    locals_[own].value = graph.constant(index);
    const NodeId part = lower(expr.args[3]);
    if (!has_zero_factor(graph, part)) total = graph.apply(Op::add, total, part);
  });
  if (lowest_local_ >= own) known_.emplace(key, total);
  lowest_local_ = std::min(lowest_local_, outer);
  return total;
}

Element& Lowering::element(const Expr& expr, std::size_t number) {
  IndexTuple indices{};
  for (std::size_t k = 0; k < expr.indices.size(); ++k)
    indices.at(k) = whole_number(expr.indices[k]);
  Family& all = family(number);
  if (Element* found = all.find(indices)) return *found;
  const Symbol& symbol = model_.symbols[number];
  context_.formula->fail(
      expr.offset, "the index of " + in_quotes(element_name(symbol, indices)) + " is out of range" +
                       known_locals() + ": " + symbol.heading.written +
                       (all.elements.empty() ? " has no elements"
                                             : (all.elements.size() < all.places.size()
                                                    ? " has only some of the indices "
                                                    : " has the indices ") +
                                                   all.ranges(symbol.rank)) +
                       ". A test on the indices, as in if(i > 1, x[i - 1], 0), can rule that out");
}

int Lowering::whole_number(const Expr& expr) {
  // What the rounding of n/3*3 and the like can leave.
  constexpr double rounding = 1e-20;
  const NodeId id = lower(expr);
  if (!graph.is_constant(id))
    context_.formula->fail(expr.offset,
                           "an index must be a constant, but this depends on the time, a component "
                           "or the variable of a window");
  const Quad value = graph.value(id);
  const double nearest = std::round(static_cast<double>(value));
  if (std::abs(nearest) > max_index)
    context_.formula->fail(expr.offset, "the index " + text(value) + " is beyond the limit of " +
                                            std::to_string(max_index));
  if (!(abs(value - nearest) <= rounding))
    context_.formula->fail(expr.offset, "an index must be a whole number, but this is " +
                                            text(value) + known_locals());
  return static_cast<int>(nearest);
}

void Lowering::for_range(const Expr& origin, int first, int last,
                         const std::function<void(int)>& visit) {
  // A few rounds may be dear, as at a boundary. So many in a row, at such a cost together, show
  // that the rest cannot fit.
  constexpr int telling_rounds = 8;
  constexpr std::size_t telling_cost = most_visits / 50;
  if (long{last} - first >= max_elements) {
    context_.formula->fail(origin.offset,
                           "the range " + std::to_string(first) + ".." + std::to_string(last) +
                               " is longer than the limit of " + std::to_string(max_elements));
  }
  int dear_rounds = 0;
  std::size_t dear_cost = 0;
  for (int index = first; index <= last; ++index) {
    const std::size_t visits = visits_++;
    const std::size_t nodes = graph.size();
    visit(index);
    const std::size_t cost = std::max(visits_ - visits, visits_for_node * (graph.size() - nodes));
    const bool is_dear = cost * (last - index) > 2 * most_visits;
    dear_rounds = is_dear ? dear_rounds + 1 : 0;
    dear_cost = is_dear ? dear_cost + cost : 0;
    if ((dear_rounds >= telling_rounds && dear_cost >= telling_cost) || visits_ > most_visits)
      fail_too_large(origin);
  }
}

void Lowering::fail_too_large(const Expr& origin) const {
  context_.formula->fail(origin.offset,
                         "with its indices, sums and functions written out, the model has more "
                         "operations than the limit of " +
                             std::to_string(max_nodes));
}

/// " for i = 1, j = 2"
std::string Lowering::known_locals() const {
  std::string result;
  for (std::size_t k = context_.frame; k < locals_.size(); ++k) {
    if (graph.is_constant(locals_[k].value))
      result.append(result.empty() ? " for " : ", ")
          .append(*locals_[k].name)
          .append(" = ")
          .append(text(graph.value(locals_[k].value)));
  }
  return result;
}

double double_value(const Formula& formula) {
  return narrowed<double>(Lowering().constant(formula), formula);
}

}  // namespace rfde::detail::inline language

namespace rfde::detail {

template <class T>
T evaluate_constant(std::string_view expression, const std::string& label) {
  const Formula formula = parse_formula(expression, label);
  return narrowed<T>(Lowering().constant(formula), formula);
}

template double evaluate_constant(std::string_view, const std::string&);
template Quad evaluate_constant(std::string_view, const std::string&);

}  // namespace rfde::detail
