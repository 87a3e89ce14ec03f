// Equations that read a past derivative.
#include "equations.hpp"
#include "expect.hpp"

#include <random>

namespace rfde::test {
namespace {

DynamicProblem<double> with_slope(DynamicProblem<double> problem, const Function& slope) {
  problem.history_derivative = [slope](double t, VectorView<double> x) { x[0] = slope(t); };
  return problem;
}

/// Forced so that x = sin t, with the decay rate `rate`.
DynamicProblem<double> forced(double factor, const Function& argument, double rate = 1) {
  const auto f = [=](double t, const X& x) {
    const double s = argument(t);
    return std::cos(t) + rate * (std::sin(t) - x.now(0)) +
           factor * (x.derivative(s, 0) - std::cos(s));
  };
  return with_slope(equation(f, sine, 0, 10), [](double t) { return std::cos(t); });
}

/// x' = 1 + a x'(t - delay) with the history 0: x' climbs a geometric series.
DynamicProblem<double> staircase(double a, double delay, double t_end) {
  const auto f = [=](double t, const X& x) { return 1 + a * x.derivative(t - delay, 0); };
  return with_slope(equation(f, constant(0), 0, t_end), constant(0));
}

Function climbed(double a, double delay) {
  return [=](double t) {
    const double n = std::floor(t / delay);
    const double lacking =
        a * (1 - std::pow(a, n)) / (1 - a) * delay + std::pow(a, n + 1) * (t - n * delay);
    return (t - lacking) / (1 - a);
  };
}

TEST(Neutral, BreakingPointsAreNotSmoothedWhetherDeclaredOrNot) {
  for (const bool is_declared : {false, true}) {
    auto problem = staircase(-1, 1, 30.5);
    if (is_declared) problem.neutral_delays = {1};
    const auto solution = solve(problem, within(1e-10));
    EXPECT_LT(error(solution, climbed(-1, 1)), 1e-10);
    ASSERT_EQ(solution.breaking_points().size(), 30U);
    EXPECT_EQ(solution.breaking_points().back().order, 1);
  }
}

TEST(Neutral, StepsComeToExceedAShortDelayOnceItsJumpsHaveFaded) {
  auto problem = staircase(0.5, 1e-6, 10);
  problem.neutral_delays = {1e-6};
  const auto solution = solve(problem, within(1e-8));
  EXPECT_LT(error(solution, climbed(0.5, 1e-6)), 1e-8);
  EXPECT_LT(solution.counters().evaluations, 50'000U);
}

TEST(Neutral, RandomDelaysMeetTheTolerance) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 24; ++trial) {
    const double factor = 1.6 * uniform(random) - 0.8;
    const double delay = std::pow(10, 0.3 - 3 * uniform(random));
    const std::array<Function, 4> arguments{
        [=](double t) { return t - delay; }, [=](double t) { return t / (1 + delay); },
        [=](double t) { return t - delay * (1 + std::sin(t) / 4); },
        [=](double t) { return t - delay * std::pow(std::sin(t), 2) / 3; }};
    const double tolerance = trial % 3 == 0 ? 1e-4 : 1e-8;
    const auto solution = solve(forced(factor, arguments.at(trial % 4)),
                                {.rtol = tolerance, .atol = tolerance, .verify = true});
    EXPECT_TRUE(solution.verified()) << trial << solution.message();
    EXPECT_LT(error(solution, sine), tolerance) << trial;
  }
}

TEST(Neutral, AVanishingDelayTakesTheRootThatTheHistoryGives) {
  for (const double root : {0.25, 0.75}) {
    const auto f = [](double t, const X& x) {
      return std::pow(x.derivative(t / 2, 0), 2) + 3.0 / 16;
    };
    const auto line = [root](double t) { return root * t; };
    const auto problem = with_slope(equation(f, line, 0, 1), constant(root));
    for (const Options<>& options : {within(1e-8), fixed("maset3", 10)})
      EXPECT_LT(error(solve(problem, options), line), 1e-8) << root;
  }
}

TEST(Neutral, ASolutionThatEndsIsTerminated) {
  const auto f = [](double, const X& x) { return -x.derivative(x.now(0) - 2, 0); };
  const auto problem = with_slope(equation(
                                      f, [](double t) { return 1 - t; }, 0, 2),
                                  constant(-1));
  const auto solution = solve(problem, {.verify = true});
  EXPECT_EQ(solution.status(), Status::terminated);
  EXPECT_NEAR(solution.t_end(), 1, 1e-6);
}

TEST(Neutral, AStiffOneTakesImplicitStepsBeyondItsDelay) {
  for (const double delay : {1.0, 1e-4}) {
    const auto problem = forced(
        0.7, [=](double t) { return t - delay; }, 1e6);
    const auto solution = solve(problem, within(1e-7));
    EXPECT_LT(error(solution, sine), 1e-6) << delay;
    EXPECT_LT(solution.counters().evaluations, 20'000U) << delay;
  }
}

TEST(Neutral, AFixedStepBeyondTheDelayIsLeftToTheStarter) {
  auto problem = forced(0.5, [](double t) { return t - 0.01; });
  problem.smooth_start = true;
  const auto solution = solve(problem, fixed("tsglm5", 100));
  EXPECT_LT(error(solution, sine), 1e-6);
  EXPECT_THAT(solution.warnings(), ::testing::ElementsAre(::testing::HasSubstr("the starter")));
  Options<> implicit = fixed("radau-iia-5", 100);
  EXPECT_LT(error(solve(problem, implicit), sine), 1e-7);
}

TEST(Neutral, TheDerivativeOfTheHistoryIsAskedFor) {
  auto problem = staircase(0.5, 1, 2);
  problem.history_derivative = {};
  EXPECT_REFUSED(solve(problem), "history_derivative");
}

}  // namespace
}  // namespace rfde::test
