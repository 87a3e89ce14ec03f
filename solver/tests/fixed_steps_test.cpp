// Fixed steps: the mesh, breaking points, counters and the ways to fail.
#include "equations.hpp"
#include "expect.hpp"

#include <random>

namespace rfde::test {
namespace {

using testing::HasSubstr;

TEST(FixedSteps, CountsEveryEvaluation) {
  for (const auto& name : method_names()) {
    std::size_t calls = 0;
    auto problem = sine_equation(2);
    problem.f = [&, f = problem.f](double t, const X& x, VectorView<double> dx) {
      ++calls;
      f(t, x, dx);
    };
    const auto solution = solve(problem, fixed(name, 20));
    EXPECT_EQ(solution.counters().evaluations, calls) << name;
    EXPECT_EQ(solution.counters().steps, 20U) << name;
    EXPECT_EQ(solution.t_end(), 2) << name;
  }
  EXPECT_EQ(solve(sine_equation(), fixed("maset4-reuse", 50)).counters().evaluations, 6U * 50 + 1);
}

TEST(FixedSteps, NeverEvaluatesPastABreakingPointOrTheEnd) {
  auto problem = equation([](double t, const X& x) { return x(t - 1, 0); }, constant(1), 0, 2.5);
  problem.delays = {1};
  double latest = 0;
  problem.f = [&, f = problem.f](double t, const X& x, VectorView<double> dx) {
    EXPECT_GE(std::floor(t), std::floor(latest));
    latest = std::max(latest, t);
    f(t, x, dx);
  };
  const auto solution = solve(problem, fixed("tsglm5-conjugate", 20));
  EXPECT_LE(latest, 2.5);
  EXPECT_LT(error(solution, [](double t) { return delayed_growth(t); }), 1e-13);
}

TEST(FixedSteps, StepsAreEqualBetweenBreakingPoints) {
  auto problem = equation([](double t, const X& x) { return x(t - 1, 0); }, constant(1), 0, 2.5);
  problem.delays = {1};
  const std::vector<double> mesh = solve(problem, fixed("tsglm5", 6)).mesh();
  const std::vector<double> expected{0, 1 / 3., 2 / 3., 1, 4 / 3., 5 / 3., 2, 2.25, 2.5};
  EXPECT_THAT(mesh, testing::Pointwise(testing::DoubleNear(1e-15), expected));
  Options<> over = fixed("tsglm5", 6);
  over.ignore_breaks = true;
  EXPECT_EQ(solve(problem, over).mesh().size(), 7U);
}

// x' = x(t - τ) with a step in the history and another at t0 has a piecewise linear solution.
TEST(FixedSteps, TakesOneSidedValuesWhicheverWayTheArgumentRounds) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform(0.1, 1);
  for (int trial = 0; trial < 60; ++trial) {
    const double t0 = trial % 3 == 0 ? 0 : 20 * uniform(random) - 10;
    const double delay = 3 * uniform(random);
    const double jump = t0 - 0.9 * delay * uniform(random);
    const auto history = [=](double t) { return (trial % 2 == 0 ? t < jump : t <= jump) ? 1 : -2; };
    auto problem =
        equation([=](double t, const X& x) { return x(t - delay, 0); }, history, t0, t0 + delay);
    problem.delays = {delay};
    problem.jumps = {jump};
    problem.initial = {5};
    const auto exact = [=](double t) { return 5 + (t - t0) - 3 * std::max(0.0, t - jump - delay); };
    for (const auto& name : stable_methods()) {
      ASSERT_LT(error(solve(problem, fixed(name, 7)), exact), 1e-12) << name << " " << trial;
    }
  }
}

// The sign of x(t/2) changes at the very end, where the numerical solution may see either.
TEST(FixedSteps, KeepsClearOfASolutionDependentJumpAtTheEnd) {
  const double end = 2 * std::log(2.0);
  auto problem =
      equation([](double t, const X& x) { return (x(t / 2, 0) < 0 ? 1 : -1) - x.now(0); },
               constant(1), 0, end);
  problem.breaks = {{end, 1}};
  for (const char* name : {"maset3", "maset4", "maset5", "tsglm4"}) {
    EXPECT_LT(error(solve(problem, fixed(name, 40)), [](double t) { return 2 * std::exp(-t) - 1; }),
              1e-5)
        << name;
  }
}

TEST(FixedSteps, TimeDoesNotDrift) {
  auto problem = equation([](double t, const X&) { return std::cos(t); }, sine, 0, 1e4);
  const auto solution = solve(problem, fixed("tsglm8-opt", 100000));
  EXPECT_EQ(solution.t_end(), 1e4);
  EXPECT_LT(error(solution, sine), 1e-10);
}

TEST(FixedSteps, GivenStartIsUsedAsItIs) {
  Options<> options = fixed("tsglm4", 50);
  options.start = [](double t, VectorView<double> x) { x[0] = std::sin(t); };
  const auto solution = solve(sine_equation(), options);
  EXPECT_EQ(solution(0.3)[0], std::sin(0.3));
  EXPECT_NEAR(solution.derivative(0.3)[0], std::cos(0.3), 1e-4);
  EXPECT_EQ(solution.counters().evaluations, 100U);
  EXPECT_EQ(solution.mesh().size(), 51U);
}

TEST(FixedSteps, ReportsAStepThatIsTooLongForTheStarter) {
  const auto solution =
      solve(equation([](double, const X& x) { return -1e3 * x.now(0); }, constant(1), 0, 1),
            fixed("tsglm5", 5));
  EXPECT_EQ(solution.status(), Status::starter_diverged);
  EXPECT_THAT(solution.message(), HasSubstr("h = 0.2 is too long"));
  EXPECT_EQ(solution(0)[0], 1);
}

TEST(FixedSteps, WarnsOfAnArgumentThatIsSlightlyAhead) {
  const auto solution =
      solve(equation([](double t, const X& x) { return -x(1.001 * t, 0); }, constant(1), 0, 1),
            fixed("maset4", 10));
  EXPECT_TRUE(solution.ok());
  EXPECT_THAT(solution.warnings(), testing::Contains(HasSubstr("ahead of t")));
}

/// Each failure keeps what was computed, with fixed steps of either kind and with adaptive ones.
class Failure : public testing::TestWithParam<const char*> {
 protected:
  static Options<> options() {
    return GetParam() == std::string("adaptive") ? within(1e-8) : fixed(GetParam(), 200);
  }
};

TEST_P(Failure, NotFinite) {
  const auto solution =
      solve(equation([](double t, const X&) { return t < 1.234 ? 1 : NAN; }, constant(0), 0, 2),
            options());
  EXPECT_EQ(solution.status(), Status::non_finite);
  EXPECT_NEAR(solution.t_end(), 1.234, 0.011);
  EXPECT_THAT(solution.message(), HasSubstr("t = 1.23"));
  EXPECT_NEAR(solution(1.2)[0], 1.2, 1e-12);
  EXPECT_THROW(solution(1.5), std::out_of_range);
}

TEST_P(Failure, HistoryNotFinite) {
  const auto history = [](double t) { return std::sqrt(t + 0.5); };
  const auto solution =
      solve(equation([](double t, const X& x) { return x(t - 1, 0); }, history, 0, 2), options());
  EXPECT_EQ(solution.status(), Status::non_finite);
  EXPECT_EQ(solution.t_end(), 0);
}

TEST_P(Failure, AdvancedFromTheStart) {
  const auto solution = solve(
      equation([](double t, const X& x) { return x(t + 1e-6, 0); }, constant(1), 0, 2), options());
  EXPECT_EQ(solution.status(), Status::advanced_argument);
  EXPECT_THAT(solution.message(), HasSubstr("1e-06 in the future"));
}

TEST_P(Failure, AdvancedLater) {
  const auto solution = solve(
      equation([](double t, const X& x) { return -x(t * t, 0); }, constant(1), 0, 2), options());
  EXPECT_EQ(solution.status(), Status::advanced_argument);
  EXPECT_NEAR(solution.t_end(), 1, 0.02);
}

TEST_P(Failure, OutsideTheHistory) {
  auto problem = equation([](double t, const X& x) { return -x(t / 2, 0); }, constant(1), 0, 2);
  problem.max_delay = 0.5;
  const auto solution = solve(problem, options());
  EXPECT_EQ(solution.status(), Status::outside_history);
  EXPECT_NEAR(solution.t_end(), 1, 0.011);
  EXPECT_THAT(solution.message(), HasSubstr("max_delay is 0.5"));
}

INSTANTIATE_TEST_SUITE_P(Solve, Failure, testing::Values("tsglm5", "maset4", "adaptive"),
                         [](const auto& test) { return std::string(test.param); });

TEST(Validation, NamesTheFieldTheValueAndTheRule) {
  auto problem = sine_equation();
  EXPECT_REFUSED(solve(problem, {.rtol = -1}), "rtol = -1: must be at least 0");
  EXPECT_REFUSED(solve(problem, {.rtol = 0, .atol = 0}), "one of them must be positive");
  EXPECT_REFUSED(solve(problem, {.atol = {1e-3, 1e-3}}), "the size of atol = 2");
  EXPECT_REFUSED(solve(problem, {.output_times = {21}}), "output_times = 21");
  problem.delays = {-1};
  EXPECT_REFUSED(solve(problem), "delays = -1");
  problem.t_end = -1;
  EXPECT_REFUSED(solve(problem), "t_end = -1: must be finite and at least t0");
  EXPECT_REFUSED(solve(DynamicProblem<double>{}), "needs f and a history");
}

}  // namespace
}  // namespace rfde::test
