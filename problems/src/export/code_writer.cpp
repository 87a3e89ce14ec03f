#include "export/code_writer.hpp"

#include <array>
#include <charconv>
#include <numbers>

namespace rfde::detail::inline language {

std::string CodeWriter::literal(double value) {
  std::array<char, 32> buffer{};
  std::string text(buffer.data(),
                   std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr);
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

Phrase CodeWriter::write(const Expr& expr) {
  if (const std::size_t number = scope_.symbol(expr); number != no_symbol)
    return {of_symbol(expr, number)};
  if (expr.kind == Expr::Kind::name) {
    if (const auto place = scope_.local(expr.text)) return {local(*place)};
    if (expr.text == "inf") return {infinity_literal()};
    if (expr.text == "t") return {context() + "t"};
    return {literal(expr.text == "pi" ? std::numbers::pi : std::numbers::e)};
  }
  if (expr.kind == Expr::Kind::chain) return chain(expr);
  if (expr.kind == Expr::Kind::number) {
    const auto [mantissa, exponent] = decimal_of(expr);
    const bool whole = mantissa.find('.') == std::string::npos;
    return {mantissa + (!exponent.empty() ? "e" + exponent : whole ? ".0" : "")};
  }
  if (!is_sum_call(expr)) return operation(operation_of(expr), expr);
  needs_.insert(Need::sum);
  return {binder("sum", expr)};
}

std::string CodeWriter::binder(const std::string& helper, const Expr& expr) {
  const std::string from = write(expr.args[1]).text;
  const std::string to = write(expr.args[2]).text;
  return scope_.within(expr, [&](std::size_t place) {
    return over_range(helper, place, from, to, write(expr.args[3]).text);
  });
}

std::string CodeWriter::operand(const Expr& expr, Binding least) {
  const Phrase phrase = write(expr);
  return phrase.binding < least ? "(" + phrase.text + ")" : phrase.text;
}

Phrase CodeWriter::chain(const Expr& expr) {
  // Python compiles a sum by recursion, so a long one is bracketed into groups of this size.
  constexpr std::size_t group = 256;
  const bool is_sum = expr.args[1].joint == Op::add || expr.args[1].joint == Op::subtract;
  const bool grouped = is_sum && expr.args.size() > group;
  std::string text;
  for (std::size_t i = 0; i < expr.args.size(); ++i) {
    const Op joint = expr.args[i].joint;
    if (grouped && i > 0 && i % group == 0) text += ") + (0.0";
    if (i > 0) {
      text += joint == Op::add        ? " + "
              : joint == Op::subtract ? " - "
              : joint == Op::multiply ? " * "
                                      : " / ";
    }
    text += operand(expr.args[i], is_sum ? Binding::product : Binding::sign);
  }
  return {grouped ? "(" + text + ")" : text, is_sum ? Binding::sum : Binding::product};
}

Phrase CodeWriter::operation(Op op, const Expr& expr) {
  used_.at(static_cast<std::size_t>(op)) = true;
  const std::vector<Expr>& args = expr.args;
  if (op == Op::negate) return {"-" + operand(args[0], Binding::atom), Binding::sign};
  if (is_window(op)) return {binder(std::string(function_name(op)), expr)};
  std::vector<std::string> operands;
  operands.reserve(args.size());
  for (const Expr& argument : args) operands.push_back(write(argument).text);
  return {operation_text(op, operands)};
}

/// For a choice, a comparison or a function.
std::string CodeWriter::operation_text(Op op, const std::vector<std::string>& operands) {
  if (op == Op::select) return choice(operands[0], operands[1], operands[2]);
  if (is_comparison(op)) {
    const char* sign = op == Op::less         ? " < "
                       : op == Op::less_equal ? " <= "
                       : op == Op::equal      ? " == "
                                              : " != ";
    return truth(operands[0] + sign + operands[1]);
  }
  return function(op) + "(" + operands[0] + (takes_two(op) ? ", " + operands[1] : "") + ")";
}

std::vector<CodeWriter::Run> CodeWriter::history_slopes() {
  std::vector<Run> runs;
  for (const NodeId slope : roots_.history_slopes) {
    std::string code = node_text(slope, 0);
    if (!runs.empty() && runs.back().code == code) {
      ++runs.back().count;
    } else {
      runs.push_back({1, std::move(code)});
    }
  }
  return runs;
}

/// A derivative exists only in the graph. Its shared parts are written out each time.
std::string CodeWriter::node_text(NodeId id, int depth) {
  // Python's parser takes no deeper brackets.
  constexpr int deepest = 90;
  const Graph& graph = lowering_.graph;
  const Node& node = graph[id];
  if (is_window(node.op) || depth > deepest || ++written_nodes_ > max_nodes)
    model_.history.place.fail(
        "the derivative of this history has a window or is too long, so it cannot be written as "
        "code");
  if (node.op == Op::time) return context() + "t";
  if (node.op == Op::constant) {
    const auto value = static_cast<double>(graph.value(id));
    return std::isfinite(value) ? "(" + literal(value) + ")"
           : std::isnan(value)  ? "(0.0 * " + infinity_literal() + ")"
                                : (value < 0 ? "(-" : "(") + infinity_literal() + ")";
  }
  std::vector<std::string> operands;
  for (const NodeId operand : node.operands) {
    if (operand != no_node) operands.push_back(node_text(operand, depth + 1));
  }
  if (node.op == Op::table)
    return look_up("slopes" + std::to_string(node.index), *graph.table_of(node), operands[0]);
  if (node.op == Op::negate) return "(-" + operands[0] + ")";
  if (node.op <= Op::divide)
    return "(" + operands[0] + " " + "+-*/"[static_cast<int>(node.op)] + " " + operands[1] + ")";
  const Op op = node.op == Op::integer_power ? Op::power : node.op;
  if (op != node.op) operands.push_back(literal(node.index));
  used_.at(static_cast<std::size_t>(op)) = true;
  return operation_text(op, operands);
}

}  // namespace rfde::detail::inline language
