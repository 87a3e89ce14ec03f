// Events: their times, their resets, and what becomes of them when they pile up.
#include "equations.hpp"
#include "expect.hpp"

#include <random>

namespace rfde::test {
namespace {

using ::testing::HasSubstr;
using State = VectorView<double>;

/// x = t.
DynamicProblem<double> clock(double t_end) {
  return equation([](double, const X&) { return 1.0; }, [](double t) { return t; }, 0, t_end);
}

std::vector<double> times_of(const Solution<double>& solution) {
  std::vector<double> times;
  for (const auto& event : solution.events()) times.push_back(event.t);
  return times;
}

auto are_near(double tolerance, const std::vector<double>& times) {
  return ::testing::Pointwise(::testing::DoubleNear(tolerance), times);
}

/// It falls for one unit of time before it first meets the floor.
DynamicProblem<double> ball(double floor, double rebound, Direction direction) {
  DynamicProblem<double> problem;
  problem.dimension = 2;
  problem.t_end = 1000;
  problem.f = [](double, const X& x, State dx) { dx << x.now(1), -2; };
  problem.history = [floor](double, State x) { x << floor + 1, 0; };
  problem.events = {{.name = "impact",
                     .when = [floor](double, const X& x) { return x.now(0) - floor; },
                     .direction = direction,
                     .set = [rebound](double, const X&, State x) { x[1] *= -rebound; }}};
  return problem;
}

/// x' = x(t - 1) with the history 1, where x gains 1 as it reaches 3/2, at t = 1/2.
DynamicProblem<double> kicked_growth() {
  auto problem = equation([](double t, const X& x) { return x(t - 1, 0); }, constant(1), 0, 12);
  problem.events = {{.when = [](double, const X& x) { return x.now(0) - 1.5; },
                     .set = [](double, const X&, State x) { x[0] += 1; }}};
  return problem;
}

double kicked_solution(double t) {
  return delayed_growth(t) + (t < 0.5 ? 0 : delayed_growth(t - 1.5));
}

TEST(Events, ThoseThatChangeNothingLeaveTheStepsAlone) {
  auto problem = sine_equation(10);
  const auto plain = solve(problem, within(1e-10));
  const auto x = [](double, const X& past) { return past.now(0); };
  problem.events = {{.name = "down", .when = x, .direction = Direction::down},
                    {.name = "up", .when = x, .direction = Direction::up}};
  const auto solution = solve(problem, within(1e-10));
  ASSERT_TRUE(solution.ok());
  EXPECT_THAT(times_of(solution), are_near(1e-9, {M_PI, 2 * M_PI, 3 * M_PI}));
  EXPECT_EQ(solution.events().at(1).name, "up");
  EXPECT_TRUE(solution.events().at(1).x_after.empty());
  EXPECT_EQ(solution.counters().starts, plain.counters().starts);
}

TEST(Events, NoPairOfZerosHidesInOneStep) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 30; ++trial) {
    const double middle = 1 + 8 * uniform(random);
    const double half = std::pow(10, -6 * uniform(random));
    auto problem = clock(10);
    problem.events = {
        {.when = [=](double, const X& x) { return std::pow(x.now(0) - middle, 2) - half * half; }}};
    for (const Options<>& options : {Options<>{}, fixed("tsglm5", 2)})
      EXPECT_THAT(times_of(solve(problem, options)),
                  are_near(1e-9, {middle - half, middle + half}));
  }
}

TEST(Events, AFunctionMaySwingFarMoreQuicklyThanTheSolution) {
  auto problem = clock(10.001);
  problem.events = {{.when = [](double t, const X&) { return std::cos(200 * M_PI * t) + 0.999; }}};
  EXPECT_EQ(solve(problem).events().size(), 2000U);
}

TEST(Events, AResetTravelsThroughTheDelayWhetherThatIsDeclaredOrNot) {
  for (const bool is_declared : {false, true}) {
    for (const char* method : {"tsglm8-opt", "maset4", "radau-iia-5", "tsglm5-stiff"}) {
      auto problem = kicked_growth();
      if (is_declared) problem.delays = {1};
      const auto solution =
          solve(problem, {.method = Method(method), .rtol = 1e-9, .atol = 1e-9, .verify = true});
      EXPECT_TRUE(solution.verified()) << method;
      EXPECT_LT(error(solution, kicked_solution), 1e-9) << method;
      EXPECT_EQ(solution.breaking_points().at(0).order, 0);
      EXPECT_NEAR(solution.breaking_points().at(2).t, 1.5, 1e-9);
    }
  }
}

TEST(Events, FixedStepsKeepTheirOrder) {
  auto problem = kicked_growth();
  problem.delays = {1};
  for (const auto& [method, order] : {std::pair{"tsglm5", 5}, {"maset4", 4}, {"radau-iia-3", 4}}) {
    const double coarse = error(solve(problem, fixed(method, 120)), kicked_solution);
    const double fine = error(solve(problem, fixed(method, 480)), kicked_solution);
    EXPECT_GT(std::log2(coarse / fine) / 2, order - 0.3) << method;
  }
}

TEST(Events, AtOneTimeTheyFireInOrderAndTheStateAfterThemCounts) {
  auto problem = clock(0.9);
  problem.events = {
      {.name = "double", .at = {0.6, 0, 5}, .set = [](double, const X&, State x) { x[0] *= 2; }},
      {.name = "add", .every = 0.3, .set = [](double, const X&, State x) { x[0] += 1; }}};
  for (Options<> options : {Options<>{.verify = true}, fixed("tsglm5", 7)}) {
    options.output_times = {0.3, 0.2 * 3, 0.9};
    const auto solution = solve(problem, options);
    ASSERT_TRUE(solution.ok());
    EXPECT_THAT(times_of(solution), are_near(1e-15, {0, 0.3, 0.6, 0.6, 0.9}));
    EXPECT_NEAR(solution.events().at(3).x[0], 3.2, 1e-12);
    const auto x = solution.outputs();
    EXPECT_THAT((std::vector{x(0, 0), x(1, 0), x(2, 0)}), are_near(1e-12, {1.3, 4.2, 5.5}));
  }
}

TEST(Events, AResetReadsThePastFromBeforeAnyJump) {
  auto problem = equation([](double, const X&) { return 0.0; }, constant(0), 0, 10.01);
  problem.events = {
      {.every = 0.1, .set = [](double t, const X& x, State next) { next[0] = x(t - 0.1, 0) + 1; }}};
  EXPECT_EQ(solve(problem)(10.01)[0], 50);
}

TEST(Events, AStopEndsTheSolveAndItsOutputs) {
  auto problem = sine_equation();
  problem.events = {{.when = [](double, const X& x) { return x.now(0) + 0.5; }, .stop = true}};
  const auto solution = solve(problem, {.rtol = 1e-9, .output_times = {1, 3, 5}, .verify = true});
  EXPECT_TRUE(solution.verified());
  EXPECT_NEAR(solution.t_end(), 7 * M_PI / 6, 1e-9);
  EXPECT_EQ(solution.output_times(), (std::vector<double>{1, 3}));
}

TEST(Events, ABallComesToRestAndNeverFallsThroughTheFloor) {
  for (const double floor : {0.0, 1.0, -300.0}) {
    for (const double rebound : {1e-3, 0.1, 0.5, 0.85, 0.99}) {
      for (const Direction direction : {Direction::down, Direction::both}) {
        for (const Options<>& options : {within(1e-3), within(1e-10), fixed("tsglm5", 1000)}) {
          SCOPED_TRACE(::testing::Message() << floor << ' ' << rebound << ' ' << options.steps);
          const auto solution = solve(ball(floor, rebound, direction), options);
          EXPECT_EQ(solution.status(), Status::event_pile_up) << solution.message();
          EXPECT_NEAR(solution.t_end(), (1 + rebound) / (1 - rebound), 1e-4 / (1 - rebound));
          EXPECT_NEAR(solution(solution.t_end())[0], floor, 1e-8);
        }
      }
    }
  }
}

void expect_relay_to_pile_up(double height, const Options<>& options) {
  DynamicProblem<double> problem;
  problem.dimension = 2;
  problem.t_end = 5;
  problem.f = [](double, const X& x, State dx) { dx[0] = x.now(1); };
  problem.history = [](double, State x) { x << 0, 1; };
  const auto level = [height](double, const X& x) { return x.now(0) - height; };
  problem.events = {{.when = level,
                     .direction = Direction::up,
                     .set = [](double, const X&, State x) { x[1] = -1; }},
                    {.when = level,
                     .direction = Direction::down,
                     .set = [](double, const X&, State x) { x[1] = 1; }}};
  const auto solution = solve(problem, options);
  EXPECT_EQ(solution.status(), Status::event_pile_up) << height << ' ' << options.steps;
  EXPECT_NEAR(solution.t_end(), height, 1e-9);
}

TEST(Events, ARelayWithoutHysteresisPilesUp) {
  for (int k = 1; k < 40; ++k) {
    for (const Options<>& options : {Options<>{}, within(1e-2), fixed("tsglm5", 50)})
      expect_relay_to_pile_up(k / 10.0, options);
  }
}

TEST(Events, AJumpAcrossZeroFiresOnlyIfThatIsAskedFor) {
  auto problem = clock(3);
  problem.events = {
      {.name = "full", .when = [](double, const X& x) { return x.now(0) - 5; }, .stop = true},
      {.at = {1}, .set = [](double, const X&, State x) { x[0] += 10; }}};
  const auto passed = solve(problem);
  EXPECT_EQ(passed.t_end(), 3);
  EXPECT_THAT(passed.warnings(), ::testing::ElementsAre(HasSubstr("'full' across zero")));
  problem.events[0].across_resets = true;
  EXPECT_EQ(solve(problem).t_end(), 1);
}

TEST(Events, WhatIsNotANumberEndsTheSolve) {
  auto problem = clock(3);
  problem.events = {
      {.name = "root", .when = [](double t, const X&) { return 1 + std::sqrt(2 - t); }}};
  EXPECT_EQ(solve(problem).status(), Status::non_finite);
  EXPECT_THAT(solve(problem).message(), HasSubstr("'root'"));
  problem.events = {{.at = {1}, .set = [](double, const X&, State x) { x[0] = NAN; }}};
  EXPECT_EQ(solve(problem).status(), Status::non_finite);
  EXPECT_NEAR(solve(problem)(1)[0], 1, 1e-12);
}

TEST(Events, NeedExactlyOneTrigger) {
  auto problem = clock(3);
  problem.events = {{.name = "idle"}};
  EXPECT_REFUSED(solve(problem), "'idle' needs exactly one of when, at and every");
  problem.events = {{.every = -1}};
  EXPECT_REFUSED(solve(problem), "every = -1");
  problem.events = {{.every = 1e-12}};
  EXPECT_REFUSED(solve(problem), "more than 1e9 times");
}

}  // namespace
}  // namespace rfde::test
