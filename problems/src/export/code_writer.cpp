#include "export/code_writer.hpp"

#include "model/lowering.hpp"

#include <algorithm>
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

std::vector<std::pair<std::string, std::string>> CodeWriter::parameters() const {
  Lowering lowering(model_.parameters);
  std::vector<std::pair<std::string, std::string>> result;
  for (const Parameter& parameter : model_.parameters) {
    const Formula& formula = parameter.formula;
    result.emplace_back(parameter_name(result.size()),
                        literal(narrowed<double>(lowering.constant(formula), formula)));
  }
  return result;
}

std::string CodeWriter::parameter_name(std::size_t index) const {
  const std::string& written = model_.parameters[index].name;
  const bool ascii = std::all_of(written.begin(), written.end(), [](unsigned char c) {
    return c == '_' || (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
  });
  return ascii ? "p_" + written : "p" + std::to_string(index);
}

std::string CodeWriter::name(const std::string& text) const {
  if (const auto depth = scope_.variable(text)) return context() + "s" + std::to_string(*depth);
  if (const auto index = scope_.parameter(text)) return parameter_name(*index);
  if (const auto k = scope_.component(text)) return context() + "x[" + std::to_string(*k) + "]";
  if (text == "t") return context() + "t";
  return literal(text == "pi" ? std::numbers::pi : std::numbers::e);
}

Phrase CodeWriter::write(const Expr& expr) {
  if (expr.kind == Expr::Kind::name) return {name(expr.text)};
  if (expr.kind == Expr::Kind::chain) return chain(expr);
  if (expr.kind == Expr::Kind::number) {
    const auto [mantissa, exponent] = decimal_of(expr);
    const bool whole = mantissa.find('.') == std::string::npos;
    return {mantissa + (!exponent.empty() ? "e" + exponent : whole ? ".0" : "")};
  }
  const auto k = expr.kind == Expr::Kind::call ? scope_.component(expr.text) : std::nullopt;
  return k ? Phrase{read(write(expr.args[0]).text, *k)} : operation(operation_of(expr), expr);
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
  if (is_window(op)) {
    const std::string from = write(args[1]).text;
    const std::string to = write(args[2]).text;
    return {scope_.within(
        expr, [&](std::size_t depth) { return window(op, depth, from, to, write(args[3]).text); })};
  }
  std::vector<std::string> operands;
  operands.reserve(args.size());
  for (const Expr& argument : args) operands.push_back(write(argument).text);
  if (op == Op::select) return {choice(operands[0], operands[1], operands[2])};
  if (is_comparison(op)) {
    const char* sign = op == Op::less         ? " < "
                       : op == Op::less_equal ? " <= "
                       : op == Op::equal      ? " == "
                                              : " != ";
    return {truth(operands[0] + sign + operands[1])};
  }
  return {function(op) + "(" + operands[0] + (takes_two(op) ? ", " + operands[1] : "") + ")"};
}

}  // namespace rfde::detail::inline language
