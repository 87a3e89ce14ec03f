#include "model/lowering.hpp"

#include <rfde/detail/problem_source.hpp>

#include "model/program.hpp"

#include <algorithm>

namespace rfde::detail::inline language {

Lowering::Lowering(const std::vector<Parameter>& parameters,
                   const std::vector<std::string>& components) {
  for (const std::string& component : components) {
    components_.emplace(component, static_cast<int>(components_.size()));
  }
  for (const Parameter& parameter : parameters) parameters_[parameter.name] = no_node;
  for (const Parameter* parameter : in_order_of_use(parameters)) {
    parameters_[parameter->name] = graph.constant(constant(parameter->formula));
  }
}

Quad Lowering::constant(const Formula& formula, const Quad* time) {
  Quad value =
      graph.value(start(formula, time != nullptr ? graph.constant(*time) : no_node, false));
  if (!isfinite(value)) formula.place.fail("the value is not a finite number");
  return value;
}

NodeId Lowering::function_of_time(const Formula& formula) {
  return start(formula, graph.time(), false);
}

NodeId Lowering::equation(const Formula& formula) { return start(formula, graph.time(), true); }

NodeId Lowering::start(const Formula& formula, NodeId time, bool with_state) {
  formula_ = &formula;
  time_ = time;
  with_state_ = with_state;
  return lower(formula.root);
}

NodeId Lowering::lower(const Expr& expr) {
  if (expr.kind == Expr::Kind::number) return graph.constant(Quad(expr.text.c_str()));
  if (expr.kind == Expr::Kind::name) return name(expr);
  if (expr.kind == Expr::Kind::call) return call(expr);
  if (expr.kind == Expr::Kind::operation) return operation(expr.op, expr.args);
  NodeId result = lower(expr.args[0]);
  for (std::size_t i = 1; i < expr.args.size(); ++i) {
    result = graph.apply(expr.args[i].joint, result, lower(expr.args[i]));
  }
  return result;
}

NodeId Lowering::name(const Expr& expr) {
  for (std::size_t level = 0; level < windows_.size(); ++level) {
    if (windows_[level].variable == expr.text) return graph.variable(static_cast<int>(level));
  }
  if (const auto found = parameters_.find(expr.text); found != parameters_.end()) {
    return found->second;
  }
  if (components_.contains(expr.text)) return read(expr, time_);
  if (expr.text == "t" && time_ != no_node) return time_;
  if (expr.text == "t") formula_->fail(expr.offset, "this must be a constant, so it cannot use t");
  if (expr.text == "pi") return graph.constant(acos(Quad(-1)));
  if (expr.text == "e") return graph.constant(exp(Quad(1)));
  fail_unknown_name(expr);
}

NodeId Lowering::call(const Expr& expr) {
  if (components_.contains(expr.text)) {
    require_arguments(*formula_, expr, 1, "(t - 1)");
    return read(expr, lower(expr.args[0]));
  }
  const std::optional<Op> op = is_declared(expr.text) ? std::nullopt : function_of(*formula_, expr);
  if (!op) fail_unknown_name(expr);
  return operation(*op, expr.args);
}

NodeId Lowering::operation(Op op, const std::vector<Expr>& args) {
  if (is_window(op)) return window(op, args);
  const NodeId first = lower(args[0]);
  if (op != Op::select) return graph.apply(op, first, args.size() > 1 ? lower(args[1]) : no_node);
  const bool varies = !graph.is_constant(first);
  const NodeId yes = branch(args[1], varies || graph.value(first) != 0);
  return graph.select(first, yes, branch(args[2], varies || graph.value(first) == 0));
}

NodeId Lowering::branch(const Expr& expr, bool taken) {
  const bool outer = std::exchange(reachable_, reachable_ && taken);
  const NodeId result = lower(expr);
  reachable_ = outer;
  return result;
}

NodeId Lowering::window(Op op, const std::vector<Expr>& args) {
  const Expr& variable = args[0];
  if (is_declared(variable.text)) fail_variable_in_use(*formula_, variable);
  if (windows_.size() == max_windows) fail_windows_too_deep(*formula_, variable);
  const auto level = static_cast<int>(windows_.size());
  const NodeId from = lower(args[1]);
  const NodeId to = lower(args[2]);
  windows_.push_back({variable.text, from, to});
  const NodeId result = graph.window(op, level, from, to, lower(args[3]));
  windows_.pop_back();
  if (graph[result].uses != 0) return result;
  Quad value;
  Program<Quad>(compile(graph, {result}))(0, nullptr, &value);
  return graph.constant(value);
}

NodeId Lowering::read(const Expr& expr, NodeId when) {
  if (!with_state_) {
    formula_->fail(expr.offset, "only the equations can use the component " + in_quotes(expr.text));
  }
  if (reachable_) note_read(when, static_cast<int>(windows_.size()) - 1);
  return graph.read(components_.at(expr.text), when);
}

void Lowering::note_read(NodeId when, int level) {
  if (level < 0) {
    read_times.push_back(when);
  } else if (!graph[when].form.is_linear_in(level)) {
    note_read(when, level - 1);
  } else {
    for (const NodeId end : {windows_[level].from, windows_[level].to}) {
      note_read(graph.substitute(when, uses_variable(level), {{graph.variable(level), end}}),
                level - 1);
    }
  }
}

bool Lowering::is_declared(const std::string& name) const {
  return name == "t" || name == "pi" || parameters_.contains(name) || components_.contains(name) ||
         std::any_of(windows_.begin(), windows_.end(),
                     [&](const Window& window) { return window.variable == name; });
}

bool Lowering::looks_like_derivative(const Expr& expr) const {
  const std::string& text = expr.text;
  if (!with_state_ || is_declared(text)) return false;
  const bool is_call = expr.kind == Expr::Kind::call;
  for (const char* function : {"diff", "deriv", "derivative", "Derivative", "dot", "D", "ẋ", "ẏ"}) {
    if (is_call && text == function) return true;
  }
  return std::any_of(components_.begin(), components_.end(), [&](const auto& component) {
    const std::string& x = component.first;
    const std::array spellings{x + "dot",    x + "_dot",     x + "prime",    x + "_prime",
                               x + "\u0307", "d" + x + "dt", "d" + x + "_dt"};
    return std::find(spellings.begin(), spellings.end(), text) != spellings.end() ||
           (is_call && (text[0] == 'd' || text[0] == 'D') && text.substr(1) == x);
  });
}

void Lowering::fail_unknown_name(const Expr& expr) const {
  if (looks_like_derivative(expr)) {
    formula_->fail(expr.offset, "unknown name " + in_quotes(expr.text) + "; " + neutral_refusal);
  }
  std::vector<std::string> names;
  for (const auto& parameter : parameters_) names.push_back(parameter.first);
  for (const auto& component : components_) {
    if (with_state_) names.push_back(component.first);
  }
  for (const Window& window : windows_) names.push_back(window.variable);
  if (time_ != no_node) names.emplace_back("t");
  fail_unknown(*formula_, expr, std::move(names));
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
