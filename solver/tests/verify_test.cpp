// Verified solving: the tolerance means the true error.
#include "equations.hpp"
#include "expect.hpp"

namespace rfde::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

Options<> verified(double tolerance) {
  return {.rtol = tolerance, .atol = tolerance, .verify = true};
}

/// x' = 3.5 x (1 - x(t - 1)) falls to 1e-12 between its peaks.
DynamicProblem<double> deep_logistic() {
  auto problem = equation([](double t, const X& x) { return 3.5 * x.now(0) * (1 - x(t - 1, 0)); },
                          constant(0.1), 0, 60);
  problem.delays = {1};
  return problem;
}

DynamicProblem<double> chaotic(double t_end) {
  const auto f = [](double t, const X& x) {
    const double past = x(t - 2, 0);
    return 2 * past / (1 + std::pow(std::abs(past), 9.65)) - x.now(0);
  };
  auto problem = equation(f, constant(0.5), 0, t_end);
  problem.max_delay = 2;
  return problem;
}

TEST(Verify, TightensUntilTheTrueErrorIsWithinTheTolerance) {
  const double exact = 3.223840150151043;
  for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
    const auto solution = solve(deep_logistic(), verified(tolerance));
    ASSERT_TRUE(solution.verified()) << tolerance << solution.message();
    EXPECT_NEAR(solution(60)[0], exact, tolerance * (1 + exact));
    EXPECT_LE(solution.error_estimate(), 1);
    EXPECT_EQ(solution.reliable_until(), 60);
    EXPECT_THAT(solution.warnings(), IsEmpty());
  }
}

TEST(Verify, WithoutItAComponentThatRegrowsIsAWarning) {
  const auto solution = solve(deep_logistic(), within(1e-9));
  EXPECT_FALSE(solution.verified());
  EXPECT_TRUE(std::isnan(solution.error_estimate()));
  EXPECT_THAT(solution.warnings(), Contains(HasSubstr("stayed below atol")));

  const auto logistic = [](double, const X& x) { return x.now(0) * (1 - x.now(0)); };
  EXPECT_THAT(solve(equation(logistic, constant(1e-10), 0, 100)).warnings(),
              Contains(HasSubstr("stayed below atol from t = 0")));
  const auto lifted = [](double t, const X& x) { return t * t * t - x.now(0); };
  const auto decays = [](double, const X& x) { return -x.now(0); };
  for (const auto& harmless : {sine_equation(200), equation(lifted, constant(0), 0, 10),
                               equation(decays, constant(1), 0, 100)}) {
    const auto quiet = solve(harmless);
    EXPECT_TRUE(quiet.ok());
    EXPECT_THAT(quiet.warnings(), IsEmpty());
  }
}

// Errors grow like exp(t), while max_step or dense breaking points set the steps of every solve.
TEST(Verify, SolvesWithTheSameStepsDoNotVouchForEachOther) {
  const auto f = [](double t, const X& x) { return x.now(0) - std::sin(t) + std::cos(t); };
  auto problem = equation(f, sine, 0, 30);
  Options<> capped = verified(1e-3);
  capped.max_step = 0.25;
  const auto by_cap = solve(problem, capped);
  for (int k = 1; k < 120; ++k) problem.jumps.push_back(k / 4.0);
  const auto by_breaks = solve(problem, verified(1e-3));
  for (const auto* solution : {&by_cap, &by_breaks}) {
    const double t = solution->reliable_until();
    EXPECT_GT(t, 20);
    EXPECT_NEAR((*solution)(t)[0], std::sin(t), 1e-3);
  }
}

TEST(Verify, ManyShortPiecesCostNoMoreThanOthers) {
  const auto wave = [](double t, const X&) { return std::fmod(t, 2) < 1 ? 1 : 0; };
  auto problem = equation(wave, constant(0), 0, 5000);
  for (int t = 1; t < 5000; ++t) problem.jumps.push_back(t);
  const auto solution = solve(problem, verified(1e-9));
  ASSERT_TRUE(solution.verified());
  EXPECT_NEAR(solution(5000)[0], 2500, 1e-9);
  EXPECT_LT(solution.counters().evaluations, 4 * solve(problem).counters().evaluations);
}

TEST(Verify, SaysHowFarAChaoticSolutionHolds) {
  Options<> options = verified(1e-6);
  for (int t = 0; t <= 2000; t += 10) options.output_times.push_back(t);
  const auto solution = solve(chaotic(2000), options);
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_FALSE(solution.verified());
  EXPECT_GT(solution.error_estimate(), 1);
  EXPECT_GT(solution.reliable_until(), 50);
  EXPECT_LT(solution.reliable_until(), 600);
  EXPECT_THAT(solution.warnings(), Contains(HasSubstr("quad precision")));
  EXPECT_EQ(solution.output_times(), options.output_times);

  const auto reference = solve(chaotic(600), within(1e-14));
  for (int i = 0; options.output_times[i] <= solution.reliable_until(); ++i)
    EXPECT_NEAR(solution.outputs()(i, 0), reference(options.output_times[i])[0], 2e-6);
  const auto once = static_cast<double>(solve(chaotic(2000), within(1e-6)).counters().evaluations);
  EXPECT_LT(solution.counters().evaluations, 12 * once);
}

TEST(Verify, RoundingIsNamedAsTheLimit) {
  const auto f = [](double t, const X& x) { return x.now(0) - std::sin(t) + std::cos(t); };
  const auto solution = solve(equation(f, sine, 0, 20), verified(1e-12));
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_FALSE(solution.verified());
  EXPECT_THAT(solution.warnings(), Contains(HasSubstr("rounding errors")));
  const double t = solution.reliable_until();
  EXPECT_GT(t, 3);
  EXPECT_NEAR(solution(t)[0], std::sin(t), 2e-12);
}

TEST(Verify, AFailureIsConfirmedByATighterSolve) {
  const auto square = [](double, const X& x) { return x.now(0) * x.now(0); };
  const auto solution = solve(equation(square, constant(1), 0, 2), verified(1e-6));
  EXPECT_EQ(solution.status(), Status::blow_up);
  EXPECT_NEAR(solution.t_end(), 1, 1e-7);
  EXPECT_FALSE(solution.verified());
  EXPECT_GT(solution.reliable_until(), 0.8);

  // One solve cannot tell this end from the pole, and a tighter one can.
  const auto near = equation(square, constant(1), 0, 1 - 1e-4);
  EXPECT_EQ(solve(near, within(1e-3)).status(), Status::blow_up);
  const auto resolved = solve(near, verified(1e-3));
  ASSERT_TRUE(resolved.verified()) << resolved.message();
  EXPECT_NEAR(resolved(near.t_end)[0], 1e4, 10);
}

// The solution is sin t. Errors grow out of it like exp(5 t), and then blow up.
TEST(Verify, AFailureThatErrorsCauseIsNotReportedAsABlowUp) {
  const auto f = [](double t, const X& x) {
    const double away = x.now(0) - std::sin(t);
    return std::cos(t) + 5 * away + away * away * away;
  };
  const auto solution = solve(equation(f, sine, 0, 30), verified(1e-6));
  EXPECT_EQ(solution.status(), Status::unconfirmed) << solution.message();
  EXPECT_NEAR(solution(solution.reliable_until())[0], std::sin(solution.reliable_until()), 2e-6);
}

TEST(Verify, ALimitThatOnlyTheTighterSolveMeetsLeavesASuccess) {
  Options<> options = verified(1e-6);
  options.max_steps = solve(sine_equation(200), within(1e-6)).counters().steps;
  const auto solution = solve(sine_equation(200), options);
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_FALSE(solution.verified());
  EXPECT_THAT(solution.warnings(), Contains(HasSubstr("the limit of")));
}

TEST(Verify, TheObserverSeesOnlyTheSolveThatCountsInBoundedMemory) {
  for (const bool drops_the_past : {true, false}) {
    for (const std::vector<double>& outputs : {std::vector<double>{}, {700, 3, 1000}}) {
      auto problem = sine_equation(1000);
      Options<> options = verified(1e-8);
      if (drops_the_past) {
        problem.max_delay = 2;
        options.max_memory = 30000;
      }
      options.output_times = outputs;
      std::vector<double> times;
      options.observer = [&](double t, ConstVectorView<double> x) {
        EXPECT_NEAR(x[0], std::sin(t), 1e-8);
        EXPECT_TRUE(times.empty() || t > times.back());
        times.push_back(t);
      };
      const auto solution = solve(problem, options);
      ASSERT_TRUE(solution.verified()) << solution.message();
      EXPECT_EQ(times.size(), outputs.empty() ? solution.counters().steps + 1 : outputs.size());
      EXPECT_EQ(solution.output_times(), outputs);
    }
  }
}

TEST(Verify, CountsTheEvaluationsOfAllItsSolves) {
  std::size_t calls = 0;
  auto problem = sine_equation();
  problem.f = [&, f = problem.f](double t, const X& x, VectorView<double> dx) {
    ++calls;
    f(t, x, dx);
  };
  const auto solution = solve(problem, verified(1e-6));
  EXPECT_TRUE(solution.verified());
  EXPECT_EQ(solution.counters().evaluations, calls);
  EXPECT_REFUSED(solve(problem, {.steps = 10, .verify = true}), "only an adaptive solve");
}

TEST(Progress, AnInterruptLeavesThePartComputed) {
  for (Options<> options : {within(1e-8), verified(1e-8), fixed("tsglm8-opt", 2000)}) {
    options.progress = [](double t) { return t < 100; };
    const auto solution = solve(sine_equation(200), options);
    EXPECT_EQ(solution.status(), Status::interrupted);
    EXPECT_GE(solution.t_end(), 100);
    EXPECT_LT(solution.t_end(), 130);
    EXPECT_LT(error_so_far(solution, sine), 1e-6);
  }
}

TEST(Progress, AnInterruptedVerificationKeepsTheLastWholeSolve) {
  Options<> options = verified(1e-8);
  bool second = false;
  options.progress = [&, latest = 0.0](double t) mutable {
    second = second || t < latest;
    latest = t;
    return !(second && t > 50);
  };
  const auto solution = solve(sine_equation(200), options);
  EXPECT_EQ(solution.status(), Status::interrupted);
  EXPECT_EQ(solution.t_end(), 200);
  EXPECT_LT(solution.reliable_until(), 70);
}

}  // namespace
}  // namespace rfde::test
