// Adaptive steps: breaking points that are declared, located, countless or hidden.
#include "equations.hpp"
#include "expect.hpp"

#include <random>

namespace rfde::test {
namespace {

DynamicProblem<double> growth(double delay, double t_end, bool declared) {
  auto problem =
      equation([=](double t, const X& x) { return x(t - delay, 0); }, constant(1), 0, t_end);
  if (declared) problem.delays = {delay};
  return problem;
}

TEST(BreakingPoints, PropagateWithTheirOrderUpToTheMethods) {
  for (const bool declared : {true, false}) {
    const auto solution = solve(growth(1, 10, declared), within(1e-13));
    const auto& points = solution.breaking_points();
    ASSERT_EQ(points.size(), 7U) << declared;
    for (int k = 1; k <= 7; ++k) {
      EXPECT_NEAR(points[k - 1].t, k, declared ? 0 : 1e-3);
      EXPECT_EQ(points[k - 1].order, k + 1);
    }
    EXPECT_LT(error(solution, [](double t) { return delayed_growth(t); }), 1e-9);
  }
}

TEST(BreakingPoints, NearDuplicatesMergeAtTheLowestOrder) {
  auto problem = equation([](double t, const X& x) { return -x(t - 0.1, 0) - x(t - 0.3, 0); },
                          constant(1), 0, 0.65);
  problem.delays = {0.1, 0.3};
  std::vector<int> orders;
  const auto solution = solve(problem);
  for (const auto& point : solution.breaking_points()) orders.push_back(point.order);
  EXPECT_EQ(orders, (std::vector{2, 3, 2, 3, 4, 3}));
}

TEST(BreakingPoints, StateDependentOnesAreLocated) {
  const auto f = [](double t, const X& x) { return x.now(0) * x(std::log(x.now(0)), 0) / t; };
  const auto solution = solve(equation(f, constant(1), 1, 10), within(1e-11));
  ASSERT_EQ(solution.breaking_points().size(), 2U);
  EXPECT_NEAR(solution.breaking_points()[0].t, M_E, 1e-9);
  EXPECT_NEAR(solution.breaking_points()[1].t, M_E * M_E, 1e-6);
  EXPECT_EQ(solution.breaking_points()[1].order, 3);
}

// The argument sin t - 1/2 passes the jump at t0 upwards at π/6 and downwards at 5π/6.
TEST(BreakingPoints, AnArgumentMayTurnBack) {
  auto problem =
      equation([](double t, const X& x) { return x(std::sin(t) - 0.5, 0); }, constant(0), 0, 3);
  problem.initial = {1};
  const auto solution = solve(problem, within(1e-10));
  EXPECT_NEAR(solution(3)[0], 1 + 2 * M_PI / 3, 1e-9);
  ASSERT_EQ(solution.breaking_points().size(), 2U);
  EXPECT_NEAR(solution.breaking_points()[1].t, 5 * M_PI / 6, 1e-12);
}

TEST(BreakingPoints, TinyDelaysDoNotStall) {
  for (const double delay : {0.0, 1e-300, 1e-16, 1e-14, 1e-12}) {
    for (const bool declared : {true, false}) {
      auto problem = growth(delay, 3, declared);
      problem.initial = {2};
      const auto solution = solve(problem, within(1e-9));
      ASSERT_TRUE(solution.ok()) << delay << declared << solution.message();
      EXPECT_LT(error(solution, [](double t) { return 2 * std::exp(t); }), 1e-8)
          << delay << declared;
      EXPECT_LT(solution.counters().evaluations, 1500U) << delay << declared;
    }
  }
}

TEST(BreakingPoints, AHundredDelaysDoNotStall) {
  std::mt19937 random(3);
  std::vector<double> delays(100);
  for (double& delay : delays) delay = 0.05 + 2.0 * random() / std::mt19937::max();
  const auto f = [&](double t, const X& x) {
    double sum = 0;
    for (const double delay : delays) sum += x(t - delay, 0);
    return -sum / 100;
  };
  auto problem = equation(f, constant(1), 0, 10);
  const auto located = solve(problem, within(1e-7));
  problem.delays = delays;
  const auto declared = solve(problem, within(1e-7));
  const auto reference = solve(problem, within(1e-11));
  ASSERT_TRUE(reference.ok()) << reference.message();
  for (const auto* solution : {&located, &declared}) {
    ASSERT_TRUE(solution->ok()) << solution->message();
    EXPECT_LT(error(*solution, [&](double t) { return reference(t)[0]; }), 1e-6);
    EXPECT_LT(solution->counters().evaluations, 100000U);
  }
}

// The breaking points 1 - 2^(-k) accumulate at t = 1, where the delay vanishes.
TEST(BreakingPoints, AccumulationDoesNotStall) {
  auto problem =
      equation([](double t, const X& x) { return -x(t - std::abs(1 - t), 0); }, constant(1), 0, 3);
  const auto solution = solve(problem, within(1e-8));
  const auto reference = solve(problem, within(1e-12));
  ASSERT_TRUE(solution.ok() && reference.ok());
  EXPECT_LT(error(solution, [&](double t) { return reference(t)[0]; }), 1e-7);
  EXPECT_LT(solution.counters().evaluations, 2000U);
}

TEST(BreakingPoints, UndeclaredJumpsAnywhereAreSurvived) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 400; ++trial) {
    const double at = 10 * uniform(random);
    const double size = std::pow(10, 3 - 9 * uniform(random));
    const double tolerance = std::pow(10, -3 - trial % 9);
    const bool kink = trial % 2 == 1;
    const auto f = [=](double t, const X& x) {
      return std::cos(t) + std::sin(t) - x.now(0) + (t < at ? 0 : kink ? size * (t - at) : size);
    };
    const auto exact = [=](double t) {
      const double u = std::max(0.0, t - at);
      return std::sin(t) + size * (kink ? u + std::expm1(-u) : -std::expm1(-u));
    };
    const auto solution = solve(equation(f, sine, 0, 10), within(tolerance));
    ASSERT_TRUE(solution.ok()) << trial << ": " << solution.message();
    EXPECT_LT(error(solution, exact), 20 * tolerance) << trial;
    EXPECT_LT(solution.counters().evaluations, 1500U) << trial;
  }
}

// A relay with a delay: x is a triangle wave of period 4.
TEST(BreakingPoints, SwitchesOnThePastAreFollowed) {
  const auto f = [](double t, const X& x) { return x(t - 1, 0) > 0 ? -1 : 1; };
  const auto exact = [](double t) { return std::abs(std::fmod(t, 4) - 2) - 1; };
  for (const double tolerance : {1e-3, 1e-6, 1e-11}) {
    const auto solution = solve(equation(f, constant(1), 0, 41), within(tolerance));
    ASSERT_TRUE(solution.ok()) << solution.message();
    EXPECT_LT(error(solution, exact), 10 * tolerance);
  }
}

TEST(BreakingPoints, SwitchesOnThePresentAreFollowed) {
  const auto f = [](double, const X& x) { return x.now(0) < 2 ? x.now(0) : 5 * x.now(0); };
  const auto exact = [](double t) {
    return t < M_LN2 ? std::exp(t) : 2 * std::exp(5 * (t - M_LN2));
  };
  for (const double tolerance : {1e-3, 1e-6, 1e-9, 1e-12}) {
    EXPECT_LT(error(solve(equation(f, constant(1), 0, 1), within(tolerance)), exact),
              20 * tolerance);
  }
}

TEST(BreakingPoints, ReadsMayComeAndGo) {
  const auto f = [](double t, const X& x) {
    return t < 0.5 ? 1 : t < 2.5 ? x(t - 1, 0) : (x(t - 1, 0) + x(t - 1, 0)) / 2;
  };
  const auto solution = solve(equation(f, constant(1), 0, 5), within(1e-9));
  EXPECT_LT(error(solution, [](double t) { return delayed_growth(t); }), 1e-8);
}

}  // namespace
}  // namespace rfde::test
