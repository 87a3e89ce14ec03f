// Implicit methods that are named: their orders, Newton's method, and its failures.
#include <rfde/quad.hpp>

#include "equations.hpp"
#include "stiff_equations.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

namespace rfde::test {
namespace {

std::vector<std::string> implicit_methods() {
  std::vector<std::string> names = method_names();
  std::erase_if(names, [](const std::string& name) { return !Method(name).is_implicit(); });
  return names;
}

Options<> named(const std::string& method, double tolerance) {
  return {.method = Method(method), .rtol = tolerance, .atol = tolerance};
}

TEST(Implicit, OneStepOfRadauIsItsPadeApproximation) {
  for (const double z : {-0.3, -7.0, -1e5, 1.5}) {
    const auto problem =
        equation([z](double, const X& x) { return z * x.now(0); }, constant(1), 0, 1);
    const double pade =
        (1 + 2 * z / 5 + z * z / 20) / (1 - 3 * z / 5 + 3 * z * z / 20 - z * z * z / 60);
    EXPECT_NEAR(solve(problem, fixed("radau-iia-3", 1))(1)[0], pade, 1e-13) << z;
  }
}

TEST(Implicit, RadauKeepsItsOrderOnStiffProblemsWhateverTheDelay) {
  const std::vector<Function> delays{constant(1.3), constant(0.01),
                                     [](double t) { return sine(t) * sine(t); }};
  for (const Function& delay : delays) {
    const auto problem = forced(1e6, 0.5, delay);
    const double coarse = error(solve(problem, fixed("radau-iia-3", 40)), sine);
    const double fine = error(solve(problem, fixed("radau-iia-3", 160)), sine);
    EXPECT_NEAR(std::log2(coarse / fine) / 2, 4, 0.3);
  }
}

TEST(Implicit, EveryMethodSolvesAStiffProblemWithFixedAndAdaptiveSteps) {
  for (const std::string& name : implicit_methods()) {
    for (const double delay : {1.3, 0.02}) {
      const auto problem = forced(1e5, 0.3, constant(delay), 3);
      EXPECT_LT(error(solve(problem, fixed(name, 60)), sine), 1e-3) << name << " " << delay;
      const auto solution = solve(problem, named(name, 1e-6));
      EXPECT_LT(error(solution, sine), 2e-6) << name << " " << delay;
      EXPECT_LT(solution.counters().steps, 5000U) << name;
      EXPECT_TRUE(solution.method_changes().empty());
    }
  }
}

TEST(Implicit, EveryMethodMeetsTheBreakingPoints) {
  auto problem = equation([](double t, const X& x) { return x(t - 1, 0); }, constant(1), 0, 4);
  const Function exact = [](double t) { return delayed_growth(t); };
  for (const std::string& name : implicit_methods()) {
    // The delay is not declared, so the points are located.
    const auto solution = solve(problem, named(name, 1e-7));
    EXPECT_LT(error(solution, exact), 1e-6) << name;
    ASSERT_FALSE(solution.breaking_points().empty()) << name;
    EXPECT_NEAR(solution.breaking_points()[0].t, 1, 1e-6) << name;
  }
}

TEST(Implicit, QuadReachesItsOwnPrecision) {
  DynamicProblem<Quad> problem;
  problem.t_end = 1;
  problem.smooth_start = true;
  problem.history = [](const Quad& t, VectorView<Quad> x) { x[0] = sin(t); };
  problem.f = [](const Quad& t, const Past<Quad>& x, VectorView<Quad> dx) {
    const Quad lag = t - Quad(1) / 300;
    dx[0] = cos(t) - 10'000 * (pow(x.now(0), 3) + x.now(0) - pow(sin(t), 3) - sin(t)) +
            3000 * (x(lag, 0) - sin(lag));
  };
  const auto solution = solve(problem, {.method = Method("radau-iia-7"), .steps = 100});
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_LT(abs(solution(1)[0] - sin(Quad(1))), 1e-23);
}

TEST(Implicit, ALinearProblemTakesOneFactorisationForEqualSteps) {
  const auto solution = solve(forced(1e6, 0.5, constant(1.3)), fixed("radau-iia-3", 8));
  ASSERT_TRUE(solution.ok());
  EXPECT_EQ(solution.counters().jacobians, 1U);
  EXPECT_EQ(solution.counters().factorisations, 1U);
}

TEST(Implicit, EveryCallOfFIsCounted) {
  auto problem = forced(1e6, 0.5, constant(0.01));
  std::size_t calls = 0;
  problem.f = [f = problem.f, &calls](double t, const X& x, VectorView<double> dx) {
    ++calls;
    f(t, x, dx);
  };
  for (const Options<>& options : {fixed("gauss-3", 20), within(1e-8)}) {
    calls = 0;
    const auto solution = solve(problem, options);
    EXPECT_GT(solution.counters().jacobians, 0U);
    EXPECT_EQ(solution.counters().evaluations, calls);
  }
}

TEST(Implicit, APatternOrAJacobianSparesTheEvaluationsOfDifferences) {
  constexpr Index cells = 200;
  const auto evaluations = [](const DynamicProblem<double>& problem) {
    const auto solution = solve(problem, named("radau-iia-5", 1e-7));
    EXPECT_LT(largest_error(solution), 1e-7);
    return solution.counters().evaluations;
  };
  const Network network = Network::ring(cells, 1e5);
  const std::size_t full = evaluations(network.problem());
  const std::size_t grouped = evaluations(network.with_sparsity());
  EXPECT_LT(grouped + cells, full);
  EXPECT_LT(evaluations(network.with_jacobian()), grouped);
}

TEST(Implicit, RandomNetworksOfEveryStorageMeetTheTolerance) {
  std::mt19937 random(12);
  const std::vector<std::string> methods = implicit_methods();
  for (int round = 0; round < 12; ++round) {
    // Few components, a band, a sparse matrix and a full one.
    const std::array<std::array<int, 3>, 4> shapes{
        {{3, 2, 3}, {40, 2, 2}, {60, 2, 60}, {30, 20, 30}}};
    const auto [size, links, reach] = shapes.at(round % 4);
    const Network network = Network::at_random(random, size, links, reach);
    const std::string& method = methods[random() % methods.size()];
    const auto solution = solve(round % 3 == 0 ? network.with_sparsity() : network.with_jacobian(),
                                named(method, 1e-4));
    EXPECT_LT(largest_error(solution), 3e-4) << round << " " << method;
  }
}

TEST(Implicit, AWrongJacobianNeverGivesAWrongSolution) {
  for (const double factor : {0.0, -1.0, 1e3, 1e12, double{NAN}, double{INFINITY}}) {
    auto problem = forced(100, 0.3, constant(1.3), 2);
    problem.jacobian = [factor](double, const X&, Jacobian& jacobian) {
      jacobian.add(0, 0, -100 * factor);
    };
    EXPECT_LT(error(solve(problem, named("radau-iia-5", 1e-7)), sine), 1e-7) << factor;
    const auto equal = solve(problem, fixed("radau-iia-5", 20));
    EXPECT_LT(error(equal, sine), 1e-9) << factor;
  }
}

TEST(Implicit, AnInfiniteDerivativeAtTheStartIsPassed) {
  // x' = 1 + sqrt(x), whose inverse is t = 2 sqrt(x) - 2 log(1 + sqrt(x)).
  auto problem = equation([](double, const X& x) { return 1 + std::sqrt(x.now(0)); },
                          constant(1e-300), 0, 2 - 2 * std::log(2));
  problem.jacobian = [](double, const X& x, Jacobian& jacobian) {
    jacobian.add(0, 0, 0.5 / std::sqrt(x.now(0)));
  };
  const auto solution = solve(problem, named("radau-iia-5", 1e-8));
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_NEAR(solution(problem.t_end)[0], 1, 1e-7);
}

TEST(Implicit, AFixedStepWithoutASolutionSaysSo) {
  const auto problem =
      equation([](double, const X& x) { return 1 + x.now(0) * x.now(0); }, constant(0), 0, 30);
  const auto solution = solve(problem, fixed("radau-iia-3", 2));
  EXPECT_EQ(solution.status(), Status::newton_failed);
  EXPECT_THAT(solution.message(), testing::HasSubstr("h = 15"));
  EXPECT_EQ(solve(problem, named("radau-iia-3", 1e-6)).status(), Status::blow_up);
}

TEST(Implicit, ASingularMatrixIsAStatusOrAShorterStep) {
  // The eigenvalue of the SDIRK method's A is 1/4, so I - hAJ vanishes at h = 1.
  auto problem = equation([](double, const X& x) { return 4 * x.now(0); }, constant(1), 0, 1);
  problem.jacobian = [](double, const X&, Jacobian& jacobian) { jacobian.add(0, 0, 4); };
  EXPECT_EQ(solve(problem, fixed("sdirk4", 1)).status(), Status::newton_failed);
  EXPECT_LT(error(solve(problem, named("sdirk4", 1e-6)), [](double t) { return std::exp(4 * t); }),
            1e-5);
}

TEST(Implicit, PlacesOutsideTheMatrixAreRefused) {
  auto problem = forced(1e6, 0, constant(1));
  problem.sparsity = {{0, 1}};
  EXPECT_THAT([&] { static_cast<void>(solve(problem)); },
              testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr("sparsity")));
  problem.sparsity.clear();
  problem.jacobian = [](double, const X&, Jacobian& jacobian) { jacobian.add(1, 0, 1); };
  EXPECT_ANY_THROW(static_cast<void>(solve(problem)));
}

// The history makes eleven waves in one step.
TEST(Implicit, NewtonSettlesAtTheRoundingOfAWildPolynomial) {
  for (const char* method : {"tsglm7-stiff", "radau-iia-7"}) {
    for (int k = 0; k < 20; ++k) {
      const auto f = [k](double t, const X& x) {
        return (3.8 + k * 1e-7) * x(t - 1, 0) - 4 * x.now(0);
      };
      auto problem = equation(
          f, [](double t) { return std::cos(7 * t); }, 0, 100);
      problem.smooth_start = true;
      const auto solution =
          solve(problem, {.method = Method(method), .steps = 10, .start = problem.history});
      EXPECT_TRUE(solution.ok()) << method << ' ' << k << ": " << solution.message();
    }
  }
}

}  // namespace
}  // namespace rfde::test
