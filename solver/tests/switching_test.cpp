// With no method named: the change to implicit steps and back, and modes that they would damp.
#include <rfde/analysis.hpp>
#include <rfde/detail/control/growing_modes.hpp>
#include <rfde/detail/method/stability_limit.hpp>
#include <rfde/rfde.hpp>

#include "equations.hpp"
#include "stiff_equations.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <complex>
#include <random>

namespace rfde::test {
namespace {

DynamicProblem<double> robertson(double delay) {
  DynamicProblem<double> problem;
  problem.dimension = 3;
  problem.t_end = 1e10;
  problem.delays = {delay};
  problem.history = [](double, VectorView<double> x) { x << 1, 0, 0; };
  problem.f = [delay](double t, const X& x, VectorView<double> dx) {
    const double slow = 0.04 * x.now(0) - 1e4 * x(t - delay, 1) * x.now(2);
    const double fast = 3e7 * x.now(1) * x.now(1);
    dx << -slow, slow - fast, fast;
  };
  return problem;
}

TEST(Switching, AStiffProblemCostsAboutTheSameAtAnyRate) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int round = 0; round < 40; ++round) {
    const double rate = std::pow(10, 3 + 8 * unit(random));
    const double delay = std::pow(10, -6 + 6.3 * unit(random));
    const double tolerance = std::pow(10, -3 - 7 * unit(random));
    const auto solution =
        solve(forced(rate, 1.4 * unit(random) - 0.7, constant(delay)), within(tolerance));
    EXPECT_LT(error(solution, sine), tolerance) << rate << " " << delay << " " << tolerance;
    EXPECT_LT(solution.counters().evaluations, 2500U) << rate << " " << delay << " " << tolerance;
    ASSERT_FALSE(solution.method_changes().empty());
    EXPECT_TRUE(Method(solution.method_changes()[0].method).is_implicit());
  }
}

TEST(Switching, ItGoesThereAndBackAndSaysWhen) {
  const auto f = [](double t, const X& x) {
    const double rate = 1e6 * std::exp(-(t - 30) * (t - 30) / 4);
    return std::cos(t) - rate * (x.now(0) - sine(t)) - (x(t - 1, 0) - sine(t - 1)) / 2;
  };
  const auto solution = solve(equation(f, sine, 0, 200), within(1e-8));
  EXPECT_LT(error(solution, sine), 1e-7);
  const auto& changes = solution.method_changes();
  ASSERT_EQ(changes.size(), 2U);
  EXPECT_NEAR(changes[0].t, 24, 3);
  EXPECT_GT(changes[1].t, 35);
  EXPECT_LT(changes[1].t, 70);
  EXPECT_EQ(changes[1].method, Method().name());
}

TEST(Switching, ANamedMethodAndFixedStepsStay) {
  const auto problem = forced(1e3, 0.5, constant(1.3));
  for (const Options<>& options :
       {Options<>{.method = Method(Method().name())}, Options<>{.steps = 10'000}}) {
    const auto solution = solve(problem, options);
    EXPECT_LT(error(solution, sine), 1e-5);
    EXPECT_EQ(solution.counters().jacobians, 0U);
  }
}

TEST(Switching, AProblemThatIsNotStiffPaysNextToNothing) {
  const auto glass = [](double t, const X& x) {
    return 0.2 * x(t - 17, 0) / (1 + std::pow(x(t - 17, 0), 10)) - 0.1 * x.now(0);
  };
  const auto logistic = [](double t, const X& x) { return 1.8 * x.now(0) * (1 - x(t - 1, 0)); };
  for (const auto& problem : {sine_equation(), equation(glass, constant(0.5), 0, 2000),
                              equation(logistic, constant(0.1), 0, 100)}) {
    for (const double tolerance : {1e-3, 1e-6, 1e-10}) {
      Options<> options = within(tolerance);
      const auto chosen = solve(problem, options);
      options.method = Method(Method().name());
      const auto named = solve(problem, options);
      ASSERT_TRUE(chosen.ok() && named.ok());
      EXPECT_LT(double(chosen.counters().evaluations), 1.05 * double(named.counters().evaluations));
    }
  }
}

TEST(Switching, TheQuickStabilityIntervalIsTheExactOne) {
  for (const std::string& name : method_names()) {
    const Method method(name);
    if (method.is_implicit()) continue;
    EXPECT_NEAR(detail::RealInterval(detail::MethodData::of(method)).length,
                LinearStability(method).real_interval(), 1e-6)
        << name;
  }
}

TEST(Switching, ACouplingThroughAShortDelayIsStiffThoughItCancels) {
  const auto f = [](double t, const X& x) {
    return std::cos(t) + 1e4 * (x(t - 1e-4, 0) - sine(t - 1e-4) - x.now(0) + sine(t));
  };
  const auto solution = solve(equation(f, sine, 0, 100), within(1e-6));
  EXPECT_LT(error(solution, sine), 1e-5);
  EXPECT_LT(solution.counters().evaluations, 10'000U);
}

TEST(Switching, TheLayersAfterBreakingPointsAreResolved) {
  // Each jump of x comes back halved, as a layer of the width 1/rate.
  constexpr double rate = 1e6;
  auto problem = equation([](double t, const X& x) { return rate * (x(t - 1, 0) / 2 - x.now(0)); },
                          constant(1), 0, 2.5);
  for (const bool declared : {true, false}) {
    problem.delays = declared ? std::vector{1.0} : std::vector<double>();
    const auto solution = solve(problem, within(1e-8));
    ASSERT_TRUE(solution.ok()) << solution.message();
    for (const double z : {0.1, 1.0, 4.0, 1e4})
      EXPECT_NEAR(solution(1 + z / rate)[0], (1 + (1 + z) * std::exp(-z)) / 4, 2e-8) << z;
    EXPECT_NEAR(solution(2.5)[0], 0.125, 1e-8);
    EXPECT_LT(solution.counters().evaluations, 4000U);
  }
}

TEST(Switching, ALayerThatTCannotResolveIsPassed) {
  const auto f = [](double t, const X& x) { return 1e8 * (x(t - 1, 0) / 2 - x.now(0)); };
  auto problem = equation(f, constant(1), 1e6, 1e6 + 3.5);
  problem.delays = {1};
  const auto solution = solve(problem, within(1e-8));
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_NEAR(solution(problem.t_end)[0], 1.0 / 16, 1e-8);
}

TEST(Switching, JumpsOfFAndSingularitiesAreFoundAsWithExplicitSteps) {
  const auto pair = [](const std::function<double(double)>& slope) {
    DynamicProblem<double> problem;
    problem.dimension = 2;
    problem.t_end = 3;
    problem.history = [](double, VectorView<double> x) { x << 1, 1; };
    problem.f = [slope](double, const X& x, VectorView<double> dx) {
      dx << 1e7 * (x.now(1) - x.now(0)), slope(x.now(1));
    };
    return solve(problem, within(1e-8));
  };
  const auto kink = pair([](double y) { return y < 2 ? 1.0 : 3.0; });
  ASSERT_TRUE(kink.ok()) << kink.message();
  EXPECT_NEAR(kink(3)[1], 8, 1e-7);
  EXPECT_LT(kink.counters().evaluations, 3000U);
  const auto pole = pair([](double y) { return y * y; });
  EXPECT_EQ(pole.status(), Status::blow_up);
  EXPECT_NEAR(pole.t_end(), 1, 1e-6);
  const auto sliding = pair([](double y) { return y > 0 ? -1.0 : 1.0; });
  EXPECT_EQ(sliding.status(), Status::terminated);
  EXPECT_NEAR(sliding.t_end(), 1, 1e-6);
}

TEST(Switching, MemoryStaysBoundedAndTheResultIsVerified) {
  auto problem = forced(1e7, 0.5, constant(1.3), 3000);
  problem.max_delay = 1.3;
  const auto solution =
      solve(problem, {.rtol = 1e-7, .max_memory = 50'000, .output_times = {2999}, .verify = true});
  ASSERT_TRUE(solution.verified()) << solution.message();
  EXPECT_NEAR(solution.outputs()(0, 0), sine(2999), 2e-7);
  EXPECT_GT(solution.t_begin(), 2000);
}

TEST(Switching, ACompiledProblemMayGiveItsJacobian) {
  const auto f = [](double t, const auto& x) { return std::cos(t) - 1e6 * (x(t) - sine(t)); };
  Problem problem(f, sine, 0, 10);
  std::size_t calls = 0;
  problem.jacobian = [&](double, const auto&, auto& jacobian) {
    ++calls;
    jacobian.add(0, 0, -1e6);
  };
  const auto solution = solve(problem, within(1e-9));
  ASSERT_TRUE(solution.ok());
  EXPECT_NEAR(solution(7.7), sine(7.7), 1e-9);
  EXPECT_GT(calls, 0U);
  EXPECT_EQ(solution.counters().jacobians, calls);
}

TEST(Growth, RobertsonIsVerifiedOnlyWhereItIsStable) {
  const Options<> options{.rtol = 1e-6, .atol = 1e-11, .verify = true};
  const auto stable = solve(robertson(1e-4), options);
  ASSERT_TRUE(stable.verified()) << stable.message();
  // Late on, x1' = -c (a x1 / b)², whatever the start.
  EXPECT_NEAR(stable(1e10)[0], 1e8 / (3e7 * 0.04 * 0.04) / 1e10, 2e-11);
  EXPECT_LT(stable.counters().evaluations, 20'000U);

  const auto unstable = solve(robertson(1e-2), options);
  EXPECT_FALSE(unstable.verified());
  EXPECT_GT(unstable.reliable_until(), 1);
  EXPECT_LT(unstable.reliable_until(), 12);
}

TEST(Growth, AModeThatTurnsUnstableIsFollowedOrNamed) {
  // Both turn unstable at t = 5: the one by a pair of eigenvalues, the other through its delay.
  DynamicProblem<double> spiral;
  spiral.dimension = 2;
  spiral.t_end = 7;
  spiral.history = [](double t, VectorView<double> x) { x << 1, sine(t); };
  spiral.f = [](double t, const X& x, VectorView<double> dx) {
    const double u = x.now(0) - 1;
    const double v = x.now(1) - sine(t);
    dx << 30 * (t - 5) * u - 2000 * v, 2000 * u + 30 * (t - 5) * v + std::cos(t);
  };
  const auto lagging = [](double t, const X& x) {
    return std::cos(t) - 500 * M_PI * (1 + (t - 5) / 20) * (x(t - 1e-3, 0) - sine(t - 1e-3));
  };
  for (const auto& problem : {spiral, equation(lagging, sine, 0, 7)}) {
    const auto solution = solve(problem, {.method = Method("radau-iia-5"), .verify = true});
    EXPECT_FALSE(solution.verified());
    EXPECT_LT(solution.reliable_until(), 6.5);
  }
}

TEST(Growth, ASpeciesThatIsAbsentCannotInvade) {
  DynamicProblem<double> problem;
  problem.dimension = 2;
  problem.t_end = 50;
  problem.history = [](double t, VectorView<double> x) { x << sine(t), 0; };
  problem.f = [](double t, const X& x, VectorView<double> dx) {
    dx << std::cos(t) - 1e6 * (x.now(0) - sine(t)), 1e4 * x.now(1);
  };
  const auto solution = solve(problem, {.verify = true});
  EXPECT_TRUE(solution.verified());
  EXPECT_LT(solution.counters().evaluations, 5000U);
}

double fastest_growth(const detail::JacobianEntries& entries, int dimension) {
  double rate = 0;
  for (const auto root : detail::find_growing_modes(entries, dimension, {1, 0}).roots)
    rate = std::max(rate, root.real());
  return rate;
}

TEST(Growth, TheModesOfADelayAreFoundInAnyUnits) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int round = 0; round < 50; ++round) {
    // λ solves λ = a + b exp(-λτ), with the delayed term passed through a quick second component.
    const double delay = std::pow(10, -4 + 3 * unit(random));
    const std::complex<double> root((unit(random) - 0.5) / 2 / delay, (1.6 + unit(random)) / delay);
    const std::complex<double> wave = std::exp(-root * delay);
    const double b = root.imag() / wave.imag();
    const double units = std::pow(10, 16 * unit(random) - 8);
    const double quick = 1e6 / delay;
    const detail::JacobianEntries entries{{0, 0, 0, root.real() - b * wave.real()},
                                          {0, 1, delay, b * units},
                                          {1, 0, 0, quick / units},
                                          {1, 1, 0, -quick}};
    EXPECT_NEAR(fastest_growth(entries, 2) * delay, std::max(root.real() * delay, 0.0), 2e-3);
  }
}

TEST(Growth, ALocalInstabilityIsFoundInALargeSystem) {
  constexpr int cells = 300;
  detail::JacobianEntries entries;
  for (int k = 0; k < cells; ++k) {
    entries.push_back({k, k, 0, -2e4});
    entries.push_back({k, (k + 1) % cells, 0, 1e4});
    entries.push_back({k, (k + cells - 1) % cells, 0, 1e4});
  }
  entries.push_back({cells, 7, 0, 1});
  entries.push_back({7, cells, 0, -1});
  // An oscillator with the frequency 500 hangs on one cell.
  entries.push_back({cells, cells + 1, 0, 500});
  entries.push_back({cells + 1, cells, 0, -500});
  entries.push_back({cells, cells, 0, -6});
  EXPECT_LT(fastest_growth(entries, cells + 2), 1e-3);
  entries.back().value = 6;
  EXPECT_NEAR(fastest_growth(entries, cells + 2), 3, 0.01);
}

}  // namespace
}  // namespace rfde::test
