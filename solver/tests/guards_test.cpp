// Guards never stop a solve that can go on, and explain those that cannot.
#include "equations.hpp"
#include "expect.hpp"

#include <array>
#include <random>

namespace rfde::test {
namespace {

using testing::HasSubstr;

class Draw {
 public:
  explicit Draw(unsigned seed) : random_(seed) {}
  double uniform(double low, double high) {
    return low + (high - low) * random_() / std::mt19937::max();
  }
  double decades(double low, double high) { return std::pow(10, uniform(low, high)); }
  bool coin() { return random_() % 2 == 0; }

 private:
  std::mt19937 random_;
};

DynamicProblem<double> pair(const std::function<std::array<double, 2>(double, const X&)>& f,
                            std::array<double, 2> start, double t_end) {
  DynamicProblem<double> problem;
  problem.dimension = 2;
  problem.t_end = t_end;
  problem.f = [f](double t, const X& x, VectorView<double> dx) { dx = f(t, x); };
  problem.history = [start](double, VectorView<double> x) { x = start; };
  return problem;
}

TEST(NoFalseAlarm, AJumpOfFIntoAComponentAtZero) {
  for (const bool declared : {true, false}) {
    auto problem =
        equation([](double t, const X&) { return t < 300 ? 0 : 2e5; }, constant(0), 0, 365);
    if (declared) problem.jumps = {300};
    const auto solution = solve(problem, {.atol = 1e-12});
    ASSERT_TRUE(solution.ok()) << solution.message();
    EXPECT_NEAR(solution(365)[0], 1.3e7, 1e-4);
    EXPECT_EQ(solution(299.999)[0], 0);
  }
}

// x' = size (t - at)^power after `at`, from a small value or from zero.
TEST(Property, ForcingMaySetInAtAnySizeAndTime) {
  Draw draw(11);
  for (int trial = 0; trial < 1500; ++trial) {
    const double size = draw.decades(-9, 12) * (draw.coin() ? 1 : -1);
    const double at = draw.decades(-1, 9);
    const double end = at + std::max(at * draw.decades(-5, 1), 0.1);
    const double start = std::array{0.0, 0.0, 1.0, -1e-7}[trial % 4];
    const double power = std::array{0.0, 0.0, 0.0, 1.0, 0.5, 2.5, 9.0}[trial % 7];
    const double rtol = draw.decades(-11, -3);
    const double atol = rtol * (draw.coin() ? 1 : draw.decades(-9, 0));
    const auto f = [=](double t, const X&) {
      return t < at ? 0 : size * std::pow((t - at) / (end - at), power);
    };
    auto problem = equation(f, constant(start), 0, end);
    if (draw.coin()) problem.jumps = {at};
    // A forcing that sets in smoothly is seen only if an evaluation falls on it.
    if (power > 0) problem.jumps = {at};
    SCOPED_TRACE(testing::Message() << "trial " << trial << ": size " << size << " at " << at
                                    << ", power " << power << ", rtol " << rtol);
    const auto solution = solve(problem, {.rtol = rtol, .atol = atol});
    ASSERT_TRUE(solution.ok()) << solution.message();
    const double exact = start + size * (end - at) / (power + 1);
    const double blur = 4e-16 * end * std::abs(size);
    ASSERT_NEAR(solution(end)[0], exact, 10 * (atol + rtol * std::abs(exact)) + blur);
    ASSERT_LT(solution.counters().evaluations, 20000U);
  }
}

// The second component is fed once the first passes a level, or with a lag.
TEST(Property, AStateOrADelayMaySwitchOnAComponentAtZero) {
  Draw draw(12);
  for (int trial = 0; trial < 600; ++trial) {
    const double size = draw.decades(-9, 12);
    const double at = draw.decades(-1, 9);
    const double rate = draw.decades(-1, 3) / at;
    const double end = at + draw.uniform(0.1, 5) / rate;
    const double rtol = draw.decades(-10, -3);
    const double atol = rtol * draw.decades(-6, 0);
    const bool lagged = trial % 2 == 1;
    const auto f = [=](double t, const X& x) {
      const double feed = lagged ? x(t - at, 0) : x.now(0) > at ? 1 : 0;
      return std::array{lagged ? 0.0 : 1.0, size * feed - rate * x.now(1)};
    };
    auto problem = pair(f, {0, 0}, end);
    if (lagged) problem.initial = {1, 0};
    if (lagged && draw.coin()) problem.delays = {at};
    SCOPED_TRACE(testing::Message() << "trial " << trial << ": size " << size << " at " << at);
    const auto solution = solve(problem, {.rtol = rtol, .atol = atol, .max_steps = 5000});
    ASSERT_TRUE(solution.ok()) << solution.message();
    const double exact = -size / rate * std::expm1(-rate * (end - at));
    ASSERT_NEAR(solution(end)[1], exact, 10 * (atol + rtol * exact));
  }
}

TEST(NoFalseAlarm, AQuickSquareWaveLateInTimeDoesNotSlide) {
  const double t0 = 0x1p30;
  const auto wave = [=](double t, const X&) { return std::fmod(t - t0, 0x1p-6) < 0x1p-7 ? 1 : -1; };
  const auto solution = solve(equation(wave, constant(0), t0, t0 + 0.5), {.max_step = 0x1p-8});
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_NEAR(solution(t0 + 0.5)[0], 0, 1e-5);
}

// x = exp(a (1 - cos t)) rises steeply in every period.
TEST(Property, AnEndOnARisingFlankIsNoBlowUp) {
  Draw draw(13);
  for (int trial = 0; trial < 150; ++trial) {
    const double a = draw.uniform(0.5, 30);
    const double end = 2 * M_PI * std::floor(draw.decades(0, 1.5)) + draw.uniform(0, M_PI);
    const auto f = [=](double t, const X& x) { return a * std::sin(t) * x.now(0); };
    auto problem = equation(f, constant(1), 0, end);
    problem.max_delay = 0;
    Options<> options = within(draw.decades(-8, -3));
    if (draw.coin()) options.output_times = {end};
    const auto solution = solve(problem, options);
    ASSERT_TRUE(solution.ok()) << trial << ": " << solution.message();
    // The errors of all steps may have one sign.
    const double summed = options.rtol[0] * static_cast<double>(solution.counters().steps);
    EXPECT_NEAR(std::log(solution(end)[0]), a * (1 - std::cos(end)), summed) << trial;
  }
}

TEST(NoFalseAlarm, FastGrowthThatNeverDiverges) {
  for (const double tolerance : {1e-3, 1e-6, 1e-10}) {
    const auto log_at_end = [&](const std::function<double(double)>& rate, double end) {
      const auto f = [=](double t, const X& x) { return rate(t) * x.now(0); };
      const auto solution = solve(equation(f, constant(1), 0, end), within(tolerance));
      EXPECT_TRUE(solution.ok()) << solution.message();
      return std::log(solution(solution.t_end())[0]);
    };
    EXPECT_NEAR(log_at_end(constant(1), 700), 700, 1e3 * tolerance);
    EXPECT_NEAR(log_at_end([](double t) { return 2 * t; }, 25), 625, 1e3 * tolerance);
    EXPECT_NEAR(log_at_end([](double t) { return std::exp(t); }, 6), std::expm1(6),
                1e3 * tolerance);
  }
}

TEST(NoFalseAlarm, AComponentMayRunOutUnderAPurelyRelativeTolerance) {
  const auto f = [](double, const X& x) { return -2 * std::sqrt(std::max(x.now(0), 0.0)); };
  const auto solution = solve(equation(f, constant(4), 0, 3), {.rtol = 1e-8, .atol = 0});
  EXPECT_LT(error(solution, [](double t) { return t < 2 ? (2 - t) * (2 - t) : 0; }), 1e-7);
}

// From one side time carries the argument over the history's jump, and from the other the state.
TEST(Outcome, SlidingOfAnArgumentEndsTheSolution) {
  const auto f = [](double t, const X& x) { return 5 - x(t - 2 - x.now(0) * x.now(0), 0); };
  const auto history = [](double t) { return t < -1 ? 4.5 : -0.5; };
  for (const double tolerance : {1e-3, 1e-6, 1e-12}) {
    const auto solution = solve(equation(f, history, 0, 2), {.rtol = tolerance, .max_steps = 5000});
    EXPECT_EQ(solution.status(), Status::terminated) << tolerance << solution.message();
    EXPECT_NEAR(solution.t_end(), 125.0 / 121, 1e-3);
  }
}

TEST(NoFalseAlarm, TheRoundingOfTIsAWarning) {
  const double t0 = 1e9;
  const auto f = [](double t, const X&) { return std::cos(t); };
  const auto solution = solve(equation(f, sine, t0, t0 + 20), within(1e-10));
  EXPECT_LT(error(solution, sine), 1e-5);
  EXPECT_THAT(solution.warnings(), testing::Contains(HasSubstr("the rounding of t")));
}

TEST(NoFalseAlarm, ASingularityThatCanBeIntegratedIsPassed) {
  const auto f = [](double t, const X&) { return 0.5 / std::sqrt(std::abs(t - M_PI)); };
  const auto solution = solve(equation(f, constant(0), 0, M_PI + 1), within(1e-5));
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_NEAR(solution(M_PI + 1)[0], std::sqrt(M_PI) + 1, 1e-3);
}

TEST(Property, PolesAndBlowUpsAreFound) {
  Draw draw(14);
  for (int trial = 0; trial < 600; ++trial) {
    const double at = draw.decades(-2, 9);
    const double power = std::array{1.0, 2.0, 3.0, 1.5}[trial / 2 % 4];
    const double tolerance = draw.decades(-11, -3);
    const double end = at * draw.uniform(1.001, 3);
    // Both have the solution (1 - t/at)^-power, or its logarithm, up to a constant.
    const auto pole = [=](double t, const X&) {
      return std::pow(std::abs(1 - t / at), -power) / at;
    };
    const auto feedback = [=](double, const X& x) {
      return power / at * std::pow(std::abs(x.now(0)), 1 + 1 / power);
    };
    auto problem = trial % 2 == 0 ? equation(pole, constant(0), 0, end)
                                  : equation(feedback, constant(1), 0, end);
    problem.max_delay = 0;
    Options<> options = within(tolerance);
    if (draw.coin()) options.output_times = {0};
    const auto solution = solve(problem, options);
    ASSERT_EQ(solution.status(), Status::blow_up)
        << trial << ": " << at << " " << tolerance << " " << solution.message();
    EXPECT_NEAR(solution.t_end() / at, 1, 10 * tolerance) << trial;
  }
}

TEST(Outcome, APoleIsNotCrossedFromItsFarSideOrTowardsZero) {
  for (const double tolerance : {1e-3, 1e-6, 1e-10}) {
    auto behind =
        equation([](double t, const X&) { return t > 1 ? 1 / (t - 1) : 0; }, constant(0), 0, 2);
    EXPECT_EQ(solve(behind, within(tolerance)).status(), Status::step_too_small) << tolerance;
    behind.jumps = {1};
    EXPECT_EQ(solve(behind, within(tolerance)).status(), Status::step_too_small) << tolerance;
    const auto inward =
        equation([](double t, const X&) { return 1 / (t - M_PI); }, constant(50), 0, 5);
    const auto solution = solve(inward, within(tolerance));
    EXPECT_FALSE(solution.ok()) << tolerance;
    EXPECT_NEAR(solution.t_end(), M_PI, 1e-9);
  }
}

// c = sqrt(1e12 + 2e50 (t - 1)) does all its turning within a rounding of t.
TEST(Outcome, AStartThatTCannotResolveIsNoSuccess) {
  for (const double tolerance : {1e-2, 1e-3, 1e-6, 1e-9}) {
    const auto f = [](double, const X& x) { return 1e50 / x.now(0); };
    EXPECT_EQ(solve(equation(f, constant(1e6), 1, 2), within(tolerance)).status(),
              Status::step_too_small)
        << tolerance;
  }
}

TEST(Outcome, ABlowUpNamesTheComponentThatDiverges) {
  auto problem = pair(
      [](double, const X& x) {
        return std::array{1e30, x.now(1) * x.now(1)};
      },
      {1e30, 1}, 2);
  EXPECT_THAT(solve(problem).message(), HasSubstr("where component 1 has reached"));
  problem.components = {"large", "runaway"};
  const auto solution = solve(problem);
  EXPECT_EQ(solution.status(), Status::blow_up);
  EXPECT_THAT(solution.message(), HasSubstr("where component runaway has reached"));
  problem.components.pop_back();
  EXPECT_REFUSED(solve(problem), "the size of components = 1");
}

}  // namespace
}  // namespace rfde::test
