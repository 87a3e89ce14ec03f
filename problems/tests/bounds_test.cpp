// Bounds on operations and on curves hold every sample.
#include "resolve/bounds.hpp"
#include "model/lowering.hpp"
#include "solving.hpp"

namespace rfde::detail {
namespace {

Range random_range(std::mt19937& random) {
  const double low = random() % 8 == 0 ? 0 : uniform(random, -1, 1) * log_uniform(random, 0.1, 30);
  if (random() % 8 == 0) return static_cast<double>(std::lround(low));
  return {low, low + log_uniform(random, 1e-6, 10)};
}

double random_point(std::mt19937& random, const Range& range) {
  return std::clamp(range.lower() + width(range) * uniform(random, -0.1, 1.1), range.lower(),
                    range.upper());
}

TEST(Bounds, HoldTheValuesOfEveryOperation) {
  std::mt19937 random(1);
  for (int code = 0; is_function_of_numbers(static_cast<Op>(code)); ++code) {
    const auto op = static_cast<Op>(code);
    for (int trial = 0; trial < 2000; ++trial) {
      const Range a = random_range(random);
      const Range b = takes_two(op) ? random_range(random) : a;
      const Image image = enclose(op, a, b);
      const double x = random_point(random, a);
      const double y = random_point(random, b);
      const double value = apply(op, x, y);
      // A negative number has powers only at single exponents, which no range follows.
      if (!std::isfinite(value) || (op == Op::power && x < 0 && !singleton(b))) continue;
      ASSERT_TRUE(in(value, image.value))
          << "operation " << code << " of " << x << " and " << y << " is " << value << ", not in ["
          << image.value.lower() << ", " << image.value.upper() << "]";
    }
  }
}

std::string random_formula(std::mt19937& random, int depth) {
  if (depth == 0) return random() % 3 == 0 ? literal(uniform(random, -2, 2)) : "t";
  const std::vector<std::string> patterns{
      "(A + B)",   "(A - B)",          "(A*B)",     "(A/B)",
      "A^3",       "abs(A)^B",         "sin(A)",    "cos(A)",
      "tan(A)",    "exp(A)",           "log(A)",    "sqrt(A)",
      "cbrt(A)",   "tanh(A)",          "atan(A)",   "asin(A)",
      "acos(A)",   "cosh(A)",          "sinh(A)",   "erf(A)",
      "erfc(A)",   "asinh(A)",         "acosh(A)",  "atanh(A)",
      "gamma(A)",  "log1p(A)",         "log10(A)",  "floor(A)",
      "mod(A, B)", "abs(A)",           "min(A, B)", "atan2(A, B)",
      "max(A, B)", "if(t < 0.5, A, B)"};
  std::string result;
  for (const char letter : patterns[random() % patterns.size()]) {
    const bool is_operand = letter == 'A' || letter == 'B';
    result += is_operand ? "(" + random_formula(random, depth - 1) + ")" : std::string(1, letter);
  }
  return result;
}

TEST(Bounds, HoldTheValuesAndTheChordsOfRandomCurves) {
  std::mt19937 random(2);
  int chords = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string formula = random_formula(random, 1 + trial % 3);
    Lowering lowering;
    const Curves curve(lowering.graph, {lowering.function_of_time(parse_formula(formula, "f"))});
    const double from = uniform(random, -3, 3);
    const double to = from + log_uniform(random, 1e-4, 3);
    Bounds bounds(curve);
    bounds.cover(from, to);
    const Bounds::Entry& entry = bounds.first_root();
    const Quad a = uniform(random, from, (from + to) / 2);
    const Quad b = uniform(random, (from + to) / 2, to);
    const Quad first = curve.value<Quad>(a, {});
    const Quad last = curve.value<Quad>(b, {});
    if (!(abs(first) < 1e100 && abs(last) < 1e100)) continue;
    // The bounds are those of the curve with its constants in double.
    const auto holds = [](const Range& range, const Quad& value) {
      const auto near = static_cast<double>(value);
      return overlap(range, near + Range(-1, 1) * 1e-12 * (1 + std::abs(near)));
    };
    ASSERT_TRUE(holds(entry.image.value, first)) << formula << " from " << from << " to " << to;
    if (entry.image.broken) continue;
    ASSERT_TRUE(holds(entry.slope, (last - first) / (b - a)))
        << formula << " from " << from << " to " << to;
    ++chords;
  }
  EXPECT_GT(chords, 1000);
}

}  // namespace
}  // namespace rfde::detail
