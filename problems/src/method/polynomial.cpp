#include "method/polynomial.hpp"

#include <algorithm>
#include <cmath>

namespace rfde::detail::inline language {
namespace {

/// Enough for the longest number that may be written.
constexpr std::size_t max_bits = 32'000;
constexpr std::size_t function_cost = 20'000;
/// Shorter decimals, such as 0.125 or 0.161, are nearly always meant exactly.
constexpr std::size_t shortest_rounded = 4;
/// Fractions that stand for irrational numbers, as in Prince and Dormand's pairs, are this long.
constexpr int least_rounded_denominator = 1'000'000;
/// Numbers up to this length have mostly passed through a double, and are no better than one.
constexpr int longest_printed_double = 20;

Polynomial constant(const Rational& value, bool exact = true) {
  Polynomial result{.exact = exact};
  if (value != 0) result.terms[{}] = value;
  return result;
}

Polynomial variable(std::size_t index) {
  Polynomial::Powers powers{};
  powers.at(index) = 1;
  return {.terms = {{powers, Rational(1)}}};
}

std::size_t bits(const Rational& value) {
  return value == 0 ? 0 : std::max(msb(abs(numerator(value))), msb(denominator(value)));
}

Rational round_down(const Rational& value) {
  const Rational whole(numerator(value) / denominator(value));
  return whole > value ? whole - 1 : whole;
}

std::optional<Rational> exact_square_root(const Rational& value) {
  if (value < 0 || bits(value) > 4000) return std::nullopt;
  const Rational root(sqrt(numerator(value)), sqrt(denominator(value)));
  return root * root == value ? std::optional(root) : std::nullopt;
}

}  // namespace

bool Polynomial::is_constant() const { return terms.empty() || terms.rbegin()->first == Powers{}; }

Rational Polynomial::constant_term() const {
  const auto found = terms.find({});
  return found == terms.end() ? Rational(0) : found->second;
}

Coefficients Polynomial::in_alpha() const {
  Coefficients coefficients;
  for (const auto& [powers, value] : terms) {
    coefficients.resize(powers[0] + 1);
    coefficients.back() = value;
  }
  return coefficients;
}

PolynomialEvaluator::PolynomialEvaluator(const std::vector<Parameter>& parameters,
                                         std::size_t file_bytes)
    : budget_(10'000'000 + 200 * file_bytes) {
  for (const Parameter& parameter : parameters) parameters_[parameter.name] = {};
  for (const Parameter* parameter : in_order_of_use(parameters)) {
    parameters_[parameter->name] = (*this)(parameter->formula);
  }
}

Polynomial PolynomialEvaluator::operator()(const Formula& formula) {
  formula_ = &formula;
  return evaluate(formula.root);
}

void PolynomialEvaluator::charge(std::size_t work) {
  if (work > budget_) fail("the exact arithmetic of this file passes the limit on its work");
  budget_ -= work;
}

void PolynomialEvaluator::add_term(Polynomial& sum, const Polynomial::Powers& powers,
                                   const Rational& value) {
  if (*std::max_element(powers.begin(), powers.end()) > max_degree) {
    fail("the degree is higher than the limit of " + std::to_string(max_degree));
  }
  Rational& total = sum.terms[powers];
  total = total == 0 ? value : total + value;
  const std::size_t size = bits(total);
  if (size > max_bits)
    fail("a number is longer than the limit of " + std::to_string(max_bits) + " bits");
  charge(20 + (size / 64) * (size / 64));
  if (!sum.exact && size > 1000) total = to_rational(to_wide(total));
  if (total == 0) sum.terms.erase(powers);
}

Polynomial PolynomialEvaluator::evaluate(const Expr& expr) {
  offset_ = expr.offset;
  if (expr.kind == Expr::Kind::number) return number(expr.text);
  if (expr.kind == Expr::Kind::name) return name(expr);
  if (expr.kind == Expr::Kind::operation) return operation(expr, expr.op);
  if (expr.kind == Expr::Kind::call) {
    const std::optional<Op> op =
        parameters_.contains(expr.text) ? std::nullopt : function_of(*formula_, expr);
    if (!op) fail_unknown(*formula_, expr, names());
    if (is_special_function(*op) || *op == Op::maximum) {
      fail("the function " + in_quotes(expr.text) + " is for model files only");
    }
    return operation(expr, *op);
  }
  Polynomial result = evaluate(expr.args[0]);
  for (std::size_t i = 1; i < expr.args.size(); ++i) {
    const Polynomial next = evaluate(expr.args[i]);
    offset_ = expr.args[i].offset;
    if (expr.args[i].joint == Op::divide && expr.args[i].kind == Expr::Kind::number) {
      note_denominator(next.constant_term());
    }
    result = apply(expr.args[i].joint, std::move(result), next);
  }
  return result;
}

Polynomial PolynomialEvaluator::number(const std::string& text) {
  const std::size_t e = text.find('e');
  const Polynomial digits = constant(Rational(Integer(text.substr(0, e))));
  const int exponent = std::stoi(text.substr(e + 1));
  if (exponent < 0 && e >= shortest_rounded) lengths_.push_back(static_cast<int>(e));
  return exponent == 0 ? digits : product(digits, power(constant(10), exponent));
}

void PolynomialEvaluator::note_denominator(const Rational& value) {
  if (denominator(value) != 1 || value < least_rounded_denominator) return;
  // The best fraction with a denominator near q is off by about 1/q².
  lengths_.push_back(2 * static_cast<int>(std::log10(2) * msb(numerator(value))));
}

int PolynomialEvaluator::typical_digits() const {
  if (lengths_.empty()) return 0;
  std::vector<int> sorted = lengths_;
  std::sort(sorted.begin(), sorted.end());
  const int median = sorted[(sorted.size() - 1) / 2];
  return median <= longest_printed_double ? std::min(median, std::numeric_limits<double>::digits10)
                                          : median;
}

Polynomial PolynomialEvaluator::name(const Expr& expr) {
  const auto bound = std::find(variables_.begin(), variables_.end(), expr.text);
  if (bound != variables_.end()) return variable(bound - variables_.begin());
  if (const auto found = parameters_.find(expr.text); found != parameters_.end()) {
    return product(found->second, constant(1));  // The copy counts as work.
  }
  if (expr.text == "theta") return variable(0);
  if (expr.text == "pi") return function(Op::acos, constant(-1), {});
  if (expr.text == "e") return function(Op::exp, constant(1), {});
  fail_unknown(*formula_, expr, names());
}

std::vector<std::string> PolynomialEvaluator::names() const {
  std::vector<std::string> known = variables_;
  for (const auto& parameter : parameters_) known.push_back(parameter.first);
  return known;
}

Polynomial PolynomialEvaluator::operation(const Expr& expr, Op op) {
  if (op == Op::integral) return integral(expr.args);
  Polynomial first = evaluate(expr.args[0]);
  if (op == Op::select) {
    if (!first.is_constant())
      fail("a test must be constant, or the result is no polynomial in alpha");
    return evaluate(expr.args[first.terms.empty() ? 2 : 1]);
  }
  const Polynomial second = expr.args.size() > 1 ? evaluate(expr.args[1]) : Polynomial{};
  offset_ = expr.offset;
  return apply(op, std::move(first), second);
}

Polynomial PolynomialEvaluator::apply(Op op, Polynomial a, const Polynomial& b) {
  if (op == Op::multiply) return product(a, b);
  if (op == Op::negate) return product(a, constant(-1));
  if (op == Op::add || op == Op::subtract) {
    a.exact = a.exact && b.exact;
    for (const auto& [powers, value] : b.terms) add_term(a, powers, op == Op::add ? value : -value);
    return a;
  }
  const Rational operand = b.constant_term();
  if (b.is_constant() && (op == Op::divide || op == Op::mod)) {
    // Rounding leaves about 1e-130 of an irrational zero.
    if (operand == 0 || (!b.exact && abs(to_wide(operand)) < 1e-110)) fail("a division by zero");
    if (op == Op::divide) return product(a, constant(1 / operand, b.exact));
  }
  if (b.is_constant() && op == Op::power && denominator(operand) == 1) {
    a.exact = a.exact && b.exact;
    return power(std::move(a), numerator(operand));
  }
  if (!a.is_constant() || !b.is_constant()) {
    fail(
        "this is not a polynomial in alpha: only sums, products, whole powers and division by a "
        "constant may involve alpha");
  }
  return function(op, a, b);
}

Polynomial PolynomialEvaluator::product(const Polynomial& a, const Polynomial& b) {
  Polynomial result{.exact = a.exact && b.exact};
  for (const auto& [left, x] : a.terms) {
    for (const auto& [right, y] : b.terms) {
      Polynomial::Powers powers{};
      std::transform(left.begin(), left.end(), right.begin(), powers.begin(), std::plus<>());
      add_term(result, powers, x == 1 ? y : y == 1 ? x : x * y);
    }
  }
  return result;
}

Polynomial PolynomialEvaluator::power(Polynomial base, Integer exponent) {
  if (exponent < 0) return apply(Op::divide, constant(1), power(std::move(base), -exponent));
  Polynomial result = constant(1, base.exact);
  while (exponent != 0) {
    charge(20);
    if (bit_test(exponent, 0)) result = product(result, base);
    exponent >>= 1;
    if (exponent != 0) base = product(base, base);
  }
  return result;
}

Polynomial PolynomialEvaluator::integral(const std::vector<Expr>& args) {
  const std::vector<std::string> known = names();
  if (std::find(known.begin(), known.end(), args[0].text) != known.end()) {
    fail_variable_in_use(*formula_, args[0]);
  }
  const std::size_t level = variables_.size();
  if (level > max_windows) fail_windows_too_deep(*formula_, args[0]);
  charge(known.size());
  const Polynomial from = evaluate(args[1]);
  const Polynomial to = evaluate(args[2]);
  variables_.push_back(args[0].text);
  const Polynomial integrand = evaluate(args[3]);
  variables_.pop_back();

  Polynomial result{.exact = integrand.exact};
  for (const auto& [powers, value] : integrand.terms) {
    Polynomial::Powers others = powers;
    const int raised = std::exchange(others.at(level), 0) + 1;
    const Polynomial factor{.terms = {{others, value / raised}}};
    const Polynomial change = apply(Op::subtract, power(to, raised), power(from, raised));
    result = apply(Op::add, std::move(result), product(factor, change));
  }
  return result;
}

Polynomial PolynomialEvaluator::function(Op op, const Polynomial& a, const Polynomial& b) {
  charge(function_cost);
  const Rational x = a.constant_term();
  const Rational y = b.constant_term();
  const bool exact = a.exact && b.exact;
  if (is_piecewise(op)) return constant(apply_piecewise(op, x, y, round_down), exact);
  if (op == Op::sqrt || (op == Op::power && 2 * y == 1)) {
    if (const std::optional<Rational> root = exact_square_root(x)) return constant(*root, exact);
  }
  const Wide value = apply_in_wide(op, to_wide(x), to_wide(y));
  if (!isfinite(value) || (value != 0 && abs(ilogb(value)) > static_cast<int>(max_bits))) {
    fail("the value is not a finite number of usable size");
  }
  return constant(to_rational(value), false);
}

}  // namespace rfde::detail::inline language
