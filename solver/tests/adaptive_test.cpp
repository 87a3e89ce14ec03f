// Adaptive steps: tolerances, output, and the ways to fail.
#include "equations.hpp"
#include "expect.hpp"

#include <random>

namespace rfde::test {
namespace {

using testing::HasSubstr;

TEST(Adaptive, EveryStableMethodMeetsATolerance) {
  auto problem = equation([](double t, const X& x) { return x(t - 1, 0); }, constant(1), 0, 6);
  for (const auto& name : stable_methods()) {
    const auto solution = solve(problem, {.method = Method(name), .rtol = 1e-4, .atol = 1e-4});
    ASSERT_TRUE(solution.ok()) << name << ": " << solution.message();
    EXPECT_LT(error(solution, [](double t) { return delayed_growth(t); }), 1e-3) << name;
  }
}

TEST(Adaptive, AtolFollowsATightRtol) {
  EXPECT_LT(error(solve(sine_equation(), {.rtol = 1e-12}), sine), 1e-11);
}

TEST(Adaptive, DenseDerivative) {
  const auto solution = solve(sine_equation(), within(1e-10));
  for (int i = 0; i <= 200; ++i)
    EXPECT_NEAR(solution.derivative(i / 10.0)[0], std::cos(i / 10.0), 1e-8);
  EXPECT_EQ(solution(-1)[0], std::sin(-1));
}

TEST(Adaptive, StepsMayBeLongerThanTheDelay) {
  auto problem = equation(
      [](double t, const X& x) { return std::cos(t) + std::sin(t - 0.01) - x(t - 0.01, 0); }, sine,
      0, 50);
  const auto solution = solve(problem, within(1e-8));
  EXPECT_LT(error(solution, sine), 1e-7);
  EXPECT_LT(solution.counters().steps, 300U);
}

TEST(Adaptive, TolerancesPerComponent) {
  DynamicProblem<double> problem;
  problem.dimension = 2;
  problem.t_end = 10;
  problem.history = [](double, VectorView<double> x) { x << 0, 0; };
  problem.f = [](double t, const X&, VectorView<double> dx) {
    dx << std::cos(t), 1e-8 * std::cos(20 * t);
  };
  const auto miss = [&](const Tolerance& atol) {
    return error(solve(problem, {.rtol = 0, .atol = atol}), sine) +
           1e8 * std::abs(solve(problem, {.rtol = 0, .atol = atol})(10)[1] - 5e-10 * std::sin(200));
  };
  EXPECT_GT(miss(1e-6), 1e-3);
  EXPECT_LT(miss({1e-6, 1e-14}), 1e-5);
}

TEST(Adaptive, PurelyRelativeToleranceFromZero) {
  const auto solution =
      solve(equation([](double t, const X&) { return std::cos(t); }, constant(0), 0, 7),
            {.rtol = 1e-8, .atol = 0});
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_LT(error(solution, sine), 1e-7);
}

TEST(Adaptive, SolutionAtRestDoesNotHideALaterForcing) {
  const auto pulse = [](double t, const X&) { return std::exp(-4 * (t - 30) * (t - 30)); };
  const auto solution = solve(equation(pulse, constant(0), 0, 100));
  EXPECT_NEAR(solution(100)[0], std::sqrt(M_PI) / 2, 1e-5);
}

TEST(Adaptive, HonoursMaxStep) {
  for (const char* name : {"tsglm8-opt", "maset4"}) {
    const std::vector<double> mesh =
        solve(sine_equation(), {.method = Method(name), .max_step = 0.03}).mesh();
    EXPECT_EQ(mesh.back(), 20);
    for (std::size_t i = 1; i < mesh.size(); ++i) ASSERT_LE(mesh[i] - mesh[i - 1], 0.03 + 1e-12);
    EXPECT_LT(mesh.size(), 760U);
  }
}

TEST(Adaptive, IsIndifferentToTheUnitOfTime) {
  for (const double unit : {1e-9, 1.0, 1e9}) {
    auto problem = equation([=](double t, const X& x) { return x(t - unit, 0) / unit; },
                            constant(1), 0, 10 * unit);
    const auto solution = solve(problem, within(1e-9));
    EXPECT_LT(error(solution, [=](double t) { return delayed_growth(t / unit); }), 1e-8) << unit;
    EXPECT_LT(solution.counters().evaluations, 600U) << unit;
  }
}

TEST(Output, ChosenTimesKeepOnlyThePastStillNeeded) {
  auto problem = sine_equation(2000);
  problem.max_delay = M_PI / 2;
  for (Options<> options : {within(1e-10), fixed("tsglm8-opt", 20000)}) {
    const auto whole = solve(problem, options);
    options.output_times = {2000, 0, 777.7};
    options.max_memory = 30000;
    const auto trimmed = solve(problem, options);
    ASSERT_TRUE(trimmed.ok()) << trimmed.message();
    EXPECT_GT(trimmed.t_begin(), 1900);
    EXPECT_THROW(trimmed(100), std::out_of_range);
    ASSERT_EQ(trimmed.output_times(), options.output_times);
    for (int i = 0; i < 3; ++i)
      EXPECT_NEAR(trimmed.outputs()(i, 0), whole(options.output_times[i])[0], 1e-9);
  }
}

TEST(Output, ObserverSeesEveryStepOnce) {
  auto problem = sine_equation(500);
  problem.max_delay = 2;
  std::vector<double> times;
  Options<> options = within(1e-10);
  options.observer = [&](double t, ConstVectorView<double> x) {
    EXPECT_NEAR(x[0], std::sin(t), 1e-8);
    EXPECT_TRUE(times.empty() ? t == 0 : t > times.back());
    times.push_back(t);
  };
  const auto solution = solve(problem, options);
  EXPECT_EQ(times.size(), solution.counters().steps + 1);
  EXPECT_EQ(times.back(), 500);
}

TEST(Output, AFailedSolveDeliversWhatItReached) {
  const auto solution = solve(sine_equation(), {.max_steps = 5, .output_times = {19, 0.1}});
  EXPECT_EQ(solution.status(), Status::step_limit);
  EXPECT_EQ(solution.counters().steps, 5U);
  ASSERT_EQ(solution.output_times(), std::vector{0.1});
  EXPECT_NEAR(solution.outputs()(0, 0), std::sin(0.1), 1e-6);
}

TEST(Outcome, BlowUp) {
  const auto square = [](double, const X& x) { return x.now(0) * x.now(0); };
  const auto logarithmic = [](double, const X& x) { return std::exp(x.now(0)); };
  for (const double tolerance : {1e-3, 1e-6, 1e-12}) {
    for (const double end : {1.0, 2.0}) {
      const auto solution = solve(equation(square, constant(1), 0, end), within(tolerance));
      EXPECT_EQ(solution.status(), Status::blow_up)
          << tolerance << " " << end << solution.message();
      EXPECT_NEAR(solution.t_end(), 1, 2e-3);
    }
    EXPECT_EQ(solve(equation(logarithmic, constant(0), 0, 2), within(tolerance)).status(),
              Status::blow_up);
    EXPECT_TRUE(solve(equation(square, constant(1), 0, 0.99), within(tolerance)).ok());
  }
  const auto growth = [](double, const X& x) { return x.now(0); };
  EXPECT_TRUE(solve(equation(growth, constant(1), 0, 600)).ok());
  EXPECT_EQ(solve(equation(growth, constant(1), 0, 800)).status(), Status::blow_up);
}

TEST(Outcome, SingularityWithoutBlowUp) {
  for (const double tolerance : {1e-3, 1e-6, 1e-10}) {
    const auto solution =
        solve(equation([](double, const X& x) { return -0.5 / x.now(0); }, constant(1), 0, 2),
              within(tolerance));
    EXPECT_FALSE(solution.ok()) << tolerance;
    EXPECT_NEAR(solution.t_end(), 1, 1e-2) << tolerance << solution.message();
  }
}

TEST(Outcome, APoleOfFIsNeverCrossed) {
  for (const double power : {1, 2, 3}) {
    for (const double tolerance : {1e-2, 1e-3, 1e-6, 1e-9, 1e-12}) {
      for (const double at : {1.0, M_PI, 70.7}) {
        const auto f = [=](double t, const X&) { return std::pow(t - at, -power); };
        const auto solution = solve(equation(f, constant(0), 0, 2.1 * at), within(tolerance));
        EXPECT_EQ(solution.status(), Status::blow_up)
            << power << " " << tolerance << " " << at << solution.message();
        EXPECT_NEAR(solution.t_end(), at, 1e-3);
      }
    }
  }
}

TEST(Outcome, SlidingEndsTheSolution) {
  for (const double tolerance : {1e-3, 1e-6, 1e-11}) {
    const auto relay = [](double, const X& x) { return x.now(0) > 0 ? -1 : 2; };
    const auto solution = solve(equation(relay, constant(1), 0, 3), within(tolerance));
    EXPECT_EQ(solution.status(), Status::terminated) << tolerance << solution.message();
    EXPECT_NEAR(solution.t_end(), 1, 10 * tolerance);
  }
}

TEST(Outcome, ToleranceBelowRounding) {
  const auto solution = solve(sine_equation(), within(1e-17));
  EXPECT_EQ(solution.status(), Status::tolerance_too_small);
  EXPECT_THAT(solution.message(), HasSubstr("below the rounding level"));
  const auto tight = solve(sine_equation(), within(1e-14));
  EXPECT_TRUE(tight.ok());
  EXPECT_LT(error(tight, sine), 1e-13);
  EXPECT_LT(tight.counters().evaluations, 3000U);
}

TEST(Outcome, TooStiff) {
  const auto stiff = [](double rate) {
    return equation(
        [=](double t, const X& x) { return std::cos(t) - rate * (x.now(0) - std::sin(t)); }, sine,
        0, 10);
  };
  const Options<> named{.method = Method("tsglm8-opt")};
  const auto solution = solve(stiff(1e8), named);
  EXPECT_EQ(solution.status(), Status::too_stiff);
  EXPECT_THAT(solution.message(), HasSubstr("1e+08"));
  EXPECT_GT(solution.counters().steps, 1000U);
  EXPECT_LT(error_so_far(solution, sine), 1e-5);
  EXPECT_TRUE(solve(stiff(1e3), named).ok());
  const auto short_delay = [](double t, const X& x) {
    return 1e7 * (std::sin(t) - x(t - 1e-9, 0));
  };
  EXPECT_EQ(solve(equation(short_delay, sine, 0, 10), named).status(), Status::too_stiff);
  EXPECT_LT(error(solve(equation(short_delay, sine, 0, 10)), sine), 1e-6);
}

TEST(Outcome, AnEndlessIntervalIsGivenUp) {
  auto problem = sine_equation(1e300);
  problem.delays = {M_PI / 2};
  problem.max_delay = 2;
  const auto solution = solve(problem, {.max_steps = 3000, .output_times = {1}});
  EXPECT_EQ(solution.status(), Status::step_limit);
  EXPECT_NEAR(solution.outputs()(0, 0), std::sin(1), 1e-5);
}

TEST(Adaptive, StiffStepsStayJustInsideTheStabilityInterval) {
  const auto f = [](double t, const X& x) {
    return std::cos(t) - 80 * (x.now(0) - std::sin(t)) - 30 * (x(t - 0.7, 0) - std::sin(t - 0.7));
  };
  const auto solution = solve(equation(f, sine, 0, 20));
  EXPECT_LT(error(solution, sine), 1e-5);
  EXPECT_LT(solution.counters().steps, 20 * 80 / 1.2);
  EXPECT_LT(solution.counters().rejected, 20U);
}

TEST(Outcome, MemoryLimit) {
  const auto solution = solve(sine_equation(2000), {.max_memory = 10000});
  EXPECT_EQ(solution.status(), Status::step_limit);
  EXPECT_THAT(solution.message(), HasSubstr("max_memory"));
  EXPECT_GT(solution.counters().steps, 100U);
}

/// x' = A x + Σ B_k x(t - τ_k(t)) + g, with g made so that the solution is a sum of sines.
struct RandomSystem {
  explicit RandomSystem(unsigned seed) : random(seed), d(1 + seed % 6) {
    const auto matrix = [&](double size) {
      return Eigen::MatrixXd(
          Eigen::MatrixXd::NullaryExpr(d, d, [&] { return uniform(-size, size) / std::sqrt(d); }));
    };
    const Eigen::MatrixXd rotation = matrix(2);
    now = rotation - rotation.transpose();
    for (unsigned k = 0; k <= seed % 4; ++k) {
      delayed.push_back(matrix(0.6));
      delays.push_back(std::pow(10, uniform(-3, 0.5)));
      wobbles.push_back(seed % 3 == 0 ? uniform(0, 1) : 0);
      now.diagonal().array() -= uniform(0.5, seed % 5 == 0 ? 20 : 1);
    }
    frequencies = Eigen::ArrayXd::NullaryExpr(d, [&] { return uniform(0.2, 5); });
    phases = Eigen::ArrayXd::NullaryExpr(d, [&] { return uniform(0, 6); });
  }

  double uniform(double low, double high) {
    return low + (high - low) * random() / std::mt19937::max();
  }
  [[nodiscard]] Eigen::VectorXd exact(double t) const { return (frequencies * t + phases).sin(); }

  [[nodiscard]] DynamicProblem<double> problem() const {
    DynamicProblem<double> result;
    result.dimension = d;
    result.t_end = 8;
    result.history = [this](double t, VectorView<double> x) { x = exact(t); };
    result.f = [this](double t, const X& x, VectorView<double> dx) {
      dx = frequencies * (frequencies * t + phases).cos();
      dx += now.lazyProduct(x.now() - exact(t));
      for (std::size_t k = 0; k < delays.size(); ++k) {
        const double s = t - delays[k] * (1 + wobbles[k] * std::sin(2 * t));
        dx += delayed[k].lazyProduct(x(s) - exact(s));
      }
    };
    return result;
  }

  std::mt19937 random;
  Index d;
  Eigen::MatrixXd now;
  std::vector<Eigen::MatrixXd> delayed;
  std::vector<double> delays, wobbles;
  Eigen::ArrayXd frequencies, phases;
};

TEST(Property, RandomLinearSystemsMeetTheTolerance) {
  for (unsigned seed = 0; seed < 120; ++seed) {
    const RandomSystem system(seed);
    auto problem = system.problem();
    problem.smooth_start = seed % 2 == 0;
    const double tolerance = std::pow(10, -3.0 - seed % 9);
    const auto solution = solve(problem, within(tolerance));
    ASSERT_TRUE(solution.ok()) << "seed " << seed << ": " << solution.message();
    for (int i = 0; i <= 400; ++i) {
      const Eigen::ArrayXd exact = system.exact(i / 50.0);
      const double ratio =
          ((solution(i / 50.0).array() - exact).abs() / (1 + exact.abs())).maxCoeff() / tolerance;
      ASSERT_LE(ratio, 10) << "seed " << seed << ", t = " << i / 50.0;
    }
  }
}

}  // namespace
}  // namespace rfde::test
