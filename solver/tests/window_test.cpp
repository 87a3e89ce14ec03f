// Integrals and maxima over the past.
#include "equations.hpp"
#include "expect.hpp"

namespace rfde::test {
namespace {

/// x' = cos t + (the window's value) - (its exact value), whose solution is sin t.
DynamicProblem<double> windowed(const std::function<double(double, const X&)>& window,
                                const Function& exact) {
  auto problem = equation(
      [=](double t, const X& x) { return std::cos(t) + exact(t) - window(t, x); }, sine, 0, 6);
  problem.smooth_start = true;
  return problem;
}

TEST(Window, IntegralKeepsTheOrder) {
  const auto problem = windowed([](double t, const X& x) { return x.integral(t - 1, t)[0]; },
                                [](double t) { return std::cos(t - 1) - std::cos(t); });
  const double coarse = error(solve(problem, fixed("tsglm5", 40)), sine);
  const double fine = error(solve(problem, fixed("tsglm5", 80)), sine);
  EXPECT_NEAR(std::log2(coarse / fine), 5, 0.3);
}

TEST(Window, SharpKernelIsResolvedOnLongSteps) {
  const double rate = 200;
  const auto problem = windowed(
      [=](double t, const X& x) {
        return x.integral(t - 2, t,
                          [&](double s) { return rate * std::exp(rate * (s - t)) * x(s, 0); });
      },
      [=](double t) { return rate * (rate * std::sin(t) - std::cos(t)) / (1 + rate * rate); });
  const auto solution = solve(problem, within(1e-9));
  EXPECT_LT(error(solution, sine), 1e-8);
  EXPECT_LT(solution.counters().steps, 60U);
}

TEST(Window, MaximumFindsPeaksInsideAndAtTheEnds) {
  const auto exact = [](double t) {
    return t > M_PI / 2 && t - 1 < M_PI / 2 ? 1 : std::max(std::sin(t), std::sin(t - 1));
  };
  const auto problem = windowed([](double t, const X& x) { return x.maximum(t - 1, t)[0]; }, exact);
  EXPECT_LT(error(solve(problem, within(1e-11)), sine), 1e-10);
  EXPECT_LT(error(solve(problem, fixed("tsglm8-opt", 60)), sine), 1e-11);
}

TEST(Window, IsSplitAtJumpsAndMayBeEmptyReversedOrNested) {
  auto problem = equation(
      {}, [](double t) { return t < -0.3 ? 2 : t; }, 0, 1);
  problem.jumps = {-0.3};
  problem.f = [](double t, const X& x, VectorView<double> dx) {
    EXPECT_NEAR(x.integral(t - 1, t)[0], 1.4 - 0.045, 1e-14);
    EXPECT_NEAR(x.integral(t, t - 1)[0], 0.045 - 1.4, 1e-14);
    EXPECT_EQ(x.integral(t, t)[0], 0);
    EXPECT_EQ(x.maximum(t - 1, t)[0], 2);
    dx[0] = x.integral(-0.2, t, [&](double s) { return x.integral(s, t)[0]; });
  };
  EXPECT_NEAR(detail::evaluate_on_history(problem, 0.0)[0], -0.008 / 6, 1e-16);
}

/// x' = -∫ k(t - s) x(s) ds over [t - 1, t] with the history 1, one unit of time after t0.
Solution<double> with_kernel(const Function& kernel, double t0, const Options<>& options) {
  const auto f = [=](double t, const X& x) {
    return -x.integral(t - 1, t, [&](double s) { return kernel(t - s) * x(s, 0); });
  };
  return solve(equation(f, constant(1), t0, t0 + 1), options);
}

TEST(Window, SingularEndsAreIntegrated) {
  // From the series of the Laplace transform.
  const double expected = -0.1600879066674717;
  const Function kernel = [](double lag) { return 1 / std::sqrt(lag); };
  for (const auto& [t0, options, bound] : {std::tuple{0.0, within(1e-11), 1e-10},
                                           {1000.0, within(1e-9), 1e-8},
                                           {0.0, fixed("tsglm5", 100), 1e-6}}) {
    const auto solution = with_kernel(kernel, t0, options);
    ASSERT_TRUE(solution.ok()) << solution.message();
    EXPECT_TRUE(solution.warnings().empty()) << solution.warnings().front();
    EXPECT_NEAR(solution(t0 + 1)[0], expected, bound);
  }
}

TEST(Window, StrongSingularitiesKeepTheMassWithinOneRounding) {
  const auto problem = equation(
      [](double t, const X& x) {
        return x.integral(t - 1, t,
                          [&](double s) { return std::pow(t - s, -0.9) + std::log(s - (t - 1)); });
      },
      constant(0), 0, 1);
  EXPECT_NEAR(detail::evaluate_on_history(problem, 0.3)[0], 9, 1e-12);
  EXPECT_NEAR(detail::evaluate_on_history(problem, 1e6)[0], 9, 1e-7);
}

TEST(Window, WhatCannotBeIntegratedIsReported) {
  const auto divergent = with_kernel([](double lag) { return 1 / lag; }, 0, within(1e-6));
  EXPECT_EQ(divergent.status(), Status::non_finite);
  EXPECT_NE(divergent.message().find("diverges"), std::string::npos) << divergent.message();

  const auto inside =
      with_kernel([](double lag) { return 1e-3 * std::pow(std::abs(lag - 1 / M_PI), -0.9); }, 0,
                  fixed("tsglm5", 4));
  ASSERT_FALSE(inside.warnings().empty());
  EXPECT_NE(inside.warnings().front().find("an integral does not reach"), std::string::npos);
}

TEST(Window, RoundingNoiseIsNoCauseForDoubt) {
  const auto f = [](double t, const X& x) {
    return -x.integral(t - 1, t, [&](double s) { return x(s, 0) - 1; });
  };
  const auto solution = solve(equation(f, constant(2), 0, 100), within(1e-14));
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_TRUE(solution.warnings().empty());
  EXPECT_NEAR(solution(100)[0], 1, 1e-13);
}

// Bisection leaves some of these jumps closer to the end of a panel than any node is.
TEST(Window, AJumpOfTheIntegrandIsFoundWhereverItLies) {
  for (int k = 1; k < 200; ++k) {
    const double level = std::fmod(k * std::sqrt(2), 1);
    const auto f = [=](double, const X& x) {
      return x.integral(-1, 0, [&](double s) { return x(s, 0) > level ? 1.0 : 0.0; });
    };
    const auto problem = equation(
        f, [](double t) { return -t; }, 0, 1);
    EXPECT_NEAR(detail::evaluate_on_history(problem, 0.0)[0], 1 - level, 1e-9) << k;
  }
}

TEST(Window, EndsMakeBreakingPointsTwoOrdersUp) {
  const auto solution = solve(
      equation([](double t, const X& x) { return -x.integral(t - 1, t)[0]; }, constant(1), 0, 5),
      within(1e-12));
  ASSERT_EQ(solution.breaking_points().size(), 3U);
  EXPECT_NEAR(solution.breaking_points()[1].t, 2, 1e-3);
  EXPECT_EQ(solution.breaking_points()[1].order, 5);
}

}  // namespace
}  // namespace rfde::test
