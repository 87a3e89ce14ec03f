// With no method named, the order follows the tolerance, and restarts follow their worth.
#include "equations.hpp"

#include <gtest/gtest.h>

#include <random>

namespace rfde::test {
namespace {

Options<> named(const char* method, double tolerance) {
  return {.method = Method(method), .rtol = tolerance, .atol = tolerance};
}

TEST(OrderChoice, ALooseToleranceTakesALowerOrderAndFewerEvaluations) {
  const auto problem = sine_equation(200);
  const auto loose = solve(problem, within(1e-2));
  EXPECT_LT(error(loose, sine), 0.1);
  ASSERT_FALSE(loose.method_changes().empty());
  EXPECT_EQ(loose.method_changes()[0].t, 0);
  EXPECT_LT(Method(loose.method_changes()[0].method).stages(), Method().stages());
  const auto high = solve(problem, named("tsglm8-opt", 1e-2));
  ASSERT_TRUE(high.ok());
  EXPECT_TRUE(high.method_changes().empty());
  EXPECT_LT(loose.counters().evaluations, high.counters().evaluations);

  const auto tight = solve(problem, within(1e-11));
  EXPECT_LT(error(tight, sine), 1e-9);
  EXPECT_TRUE(tight.method_changes().empty());
}

TEST(OrderChoice, ChangesOfOrderKeepTheTolerance) {
  std::mt19937 random(14);
  std::uniform_real_distribution<double> unit(0, 1);
  std::size_t later_changes = 0;
  for (int round = 0; round < 40; ++round) {
    const double tolerance = std::pow(10, -2.5 - 4 * unit(random));
    const double decay = 0.05 + 0.3 * unit(random);
    const double delay = 0.2 + unit(random);
    // A wave that dies down needs ever less order.
    const auto exact = [=](double t) { return std::exp(-decay * t) * std::sin(3 * t); };
    const auto f = [=](double t, const X& x) {
      const double slope = std::exp(-decay * t) * 3 * std::cos(3 * t) - decay * exact(t);
      return slope - (x.now(0) - exact(t)) - (x(t - delay, 0) - exact(t - delay)) / 2;
    };
    Options<> options = within(tolerance);
    // Steps that cannot grow make the cheapest method the best.
    options.max_step = 0.05 + 0.3 * unit(random);
    const auto solution = solve(equation(f, exact, 0, 60), options);
    EXPECT_LT(error(solution, exact), 10 * tolerance) << tolerance << " " << decay << " " << delay;
    for (const auto& change : solution.method_changes()) later_changes += change.t > 0 ? 1 : 0;
  }
  EXPECT_GT(later_changes, 10U);
}

TEST(OrderChoice, ATighterToleranceFollowsMoreBreakingPoints) {
  auto problem = equation([](double t, const X& x) { return x(t - 1, 0); }, constant(1), 0, 12);
  problem.delays = {1};
  const auto points = [&](double tolerance) {
    const auto solution = solve(problem, named("tsglm8-opt", tolerance));
    EXPECT_LT(error(solution, [](double t) { return delayed_growth(t); }), 10 * tolerance);
    return solution.breaking_points().size();
  };
  EXPECT_LT(points(1e-3), points(1e-7));
  EXPECT_LT(points(1e-7), points(1e-13));
}

}  // namespace
}  // namespace rfde::test
