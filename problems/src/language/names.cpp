// The built-in names, and what to say about a name that is not known.
#include "language/syntax.hpp"

#include <rfde/detail/unicode.hpp>

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

constexpr std::pair<std::string_view, Op> functions[] = {
    {"sin", Op::sin},        {"cos", Op::cos},     {"tan", Op::tan},     {"exp", Op::exp},
    {"log", Op::log},        {"ln", Op::log},      {"log2", Op::log2},   {"log10", Op::log10},
    {"sqrt", Op::sqrt},      {"cbrt", Op::cbrt},   {"abs", Op::abs},     {"sign", Op::sign},
    {"heaviside", Op::step}, {"floor", Op::floor}, {"ceil", Op::ceil},   {"asin", Op::asin},
    {"acos", Op::acos},      {"atan", Op::atan},   {"arcsin", Op::asin}, {"arccos", Op::acos},
    {"arctan", Op::atan},    {"sinh", Op::sinh},   {"cosh", Op::cosh},   {"tanh", Op::tanh},
    {"asinh", Op::asinh},    {"acosh", Op::acosh}, {"atanh", Op::atanh}, {"expm1", Op::expm1},
    {"log1p", Op::log1p},    {"erf", Op::erf},     {"erfc", Op::erfc},   {"gamma", Op::gamma},
    {"Gamma", Op::gamma},    {"min", Op::min},     {"max", Op::max},     {"mod", Op::mod},
    {"pow", Op::power},      {"atan2", Op::atan2}, {"if", Op::select},   {"integral", Op::integral},
    {"maximum", Op::maximum}};

std::optional<Op> find_function(std::string_view name) {
  for (const auto& [known, op] : functions) {
    if (known == name) return op;
  }
  return std::nullopt;
}

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

std::string_view function_name(Op op) {
  for (const auto& [name, known] : functions) {
    if (known == op) return name;
  }
  return "";
}

void require_arguments(const Formula& formula, const Expr& call, std::size_t count,
                       const std::string& usage) {
  if (call.args.size() == count) return;
  const bool comma = call.has_tight_comma && call.args.size() > count;
  formula.fail(call.offset, in_quotes(call.text) + " takes " + std::to_string(count) +
                                (count == 1 ? " argument" : " arguments") + ", as in " + call.text +
                                usage + ", but has " + std::to_string(call.args.size()) +
                                (comma ? "; for a decimal comma write a decimal point" : ""));
}

std::optional<Op> function_of(const Formula& formula, const Expr& call) {
  const std::optional<Op> op = find_function(call.text);
  if (!op) return op;
  if (is_window(*op)) {
    require_arguments(formula, call, 4, "(s, from, to, expression)");
    const Expr& variable = call.args[0];
    if (variable.kind != Expr::Kind::name) {
      formula.fail(variable.offset, "the first argument of " + call.text + " names its variable");
    }
  } else if (*op == Op::select) {
    require_arguments(formula, call, 3, "(test, a, b)");
  } else if (takes_two(*op)) {
    require_arguments(formula, call, 2, "(a, b)");
  } else {
    require_arguments(formula, call, 1, "(a)");
  }
  return op;
}

void fail_unknown(const Formula& formula, const Expr& expr, std::vector<std::string> names) {
  const std::string name = in_quotes(expr.text);
  names.emplace_back("pi");
  if (expr.kind == Expr::Kind::call && contains(names, expr.text)) {
    formula.fail(expr.offset, name + " is not a function; a product needs its *");
  }
  const std::string known = listing(names);
  if (expr.kind == Expr::Kind::call) {
    for (const auto& function : functions) names.emplace_back(function.first);
  } else if (find_function(expr.text)) {
    formula.fail(expr.offset, "unknown name " + name + "; as a function it needs brackets");
  }
  const std::string nearest = suggestion(expr.text, names);
  formula.fail(
      expr.offset,
      "unknown name " + name + (nearest.empty() ? "; the names known here are " + known : nearest));
}

void fail_variable_in_use(const Formula& formula, const Expr& variable) {
  formula.fail(variable.offset, "the name " + in_quotes(variable.text) +
                                    " is in use; give this variable another one");
}

void fail_windows_too_deep(const Formula& formula, const Expr& variable) {
  formula.fail(variable.offset,
               "the nesting of integral() and maximum() is deeper than the limit of " +
                   std::to_string(max_windows));
}

std::string declared_name(const std::string& written, const Place& place,
                          std::string_view variable) {
  if (!is_name(written))
    place.fail(in_quotes(written) +
               " is not a name: use letters, digits and _, and start with a letter");
  std::string name = canonical_name(written);
  if (name == variable || contains({"pi", "if", "integral", "maximum", "and", "or", "not"}, name))
    place.fail("the name " + in_quotes(written) + " is reserved; choose another");
  return name;
}

}  // namespace rfde::detail::inline language
