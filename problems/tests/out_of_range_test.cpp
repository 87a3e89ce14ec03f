// States that reach the edge of a function's domain, and arguments that pass it.
#include "solving.hpp"

namespace rfde::detail {
namespace {

TEST(OutOfRange, ATankEmptiesAndStaysEmpty) {
  const auto tank = problem_of({{"h", "-26.56*(1/200)^2*sqrt(h)", "225"}}, 1e5);
  for (const double atol : {1e-3, 1e-9, 1e-18})
    EXPECT_NEAR(sure_end(tank, {.rtol = 1e-6, .atol = atol}), 0, 2 * atol);
  // The last step overshoots by a few times what the tank loses in its last 50 units of time.
  const double last_drop = std::pow(26.56 / 200 / 200 * 50, 2);
  for (const char* method : {"tsglm5", "tsglm8-opt", "maset2", "maset4"}) {
    const auto solution = solve(tank, {.method = Method(method), .steps = 2001});
    ASSERT_TRUE(solution.ok()) << method << ": " << solution.message();
    EXPECT_NEAR(solution(5e4)[0], 0, 5 * last_drop) << method;
    EXPECT_NEAR(solution(1e5)[0], solution(5e4)[0], 1e-9) << method;
  }
}

TEST(OutOfRange, PowersOfStatesAtRestOrExtinctAreZero) {
  // The values come from the method of steps over an independent solver of ODEs.
  const auto cascade = problem_of(
      {{"c", "b(t - 1)^2.5 - c"}, {"b", "a(t - 1)^2.5/(1 + a(t - 1)^2.5) - b"}, {"a", "1 - a"}},
      10);
  for (const Options<>& options : {within(1e-9), {.rtol = 1e-9, .atol = 1e-30}, {.steps = 100}})
    EXPECT_NEAR(sure_end(cascade, options), 0.1700736217972451, 1e-8);
  const auto extinct = problem_of({{"x", "0.5*x(t - 2)/(1 + x(t - 2)^9.65) - x", "0.5"}}, 200);
  EXPECT_NEAR(sure_end(extinct, within(1e-9)), 2.58e-20, 1e-9);
}

TEST(OutOfRange, TheErrorOfTheStateCarriesThroughExpressionsAndWindows) {
  const auto of_tank = [](const std::string& f) {
    return sure_end(problem_of({{"y", f}, {"x", "-sqrt(x)", "1"}}, 6), within(1e-10));
  };
  EXPECT_NEAR(of_tank("sqrt(1e12*x)/1e6"), 1, 1e-8);
  EXPECT_NEAR(of_tank("if(t > 1, x(t - 1), 1)^1.5"), 1.5, 1e-8);
  EXPECT_NEAR(of_tank("integral(s, 0, 1, sqrt(x(t - s)))"), 1.5, 1e-8);
  EXPECT_NEAR(of_tank("sqrt(integral(s, 0, 1, x(t - s)))^2"), 7.0 / 6, 1e-8);
  const auto touching = problem_of({{"y", "sqrt(1 - x^2) + asin(x)"}, {"x", "cos(t)"}}, 2 * M_PI);
  EXPECT_NEAR(sure_end(touching, within(1e-10)), 4, 1e-7);
}

TEST(OutOfRange, IsReportedWithTheEquationTheOperationAndTheTime) {
  for (const auto& [f, cause] : std::vector<std::pair<std::string, std::string>>{
           {"sqrt(x - 2)", "the equation of 'y' computes sqrt(-1), which is not a number"},
           {"if(t > 0.5, log(-1 - y), 0)", "at t = 0.5 the equation of 'y' computes log(-1)"},
           {"1 + y/y", "computes 0/0"},
           {"1/y", "computes 1/0, which is infinite"},
           {"(x(t - 1) - 3)^1.5", "computes (-2)^1.5"},
           {"integral(s, 0, 1, s*acos(2*x(t - s)))", "computes acos(2)"},
           {"x(t - sqrt(-x))", "computes sqrt(-1)"},
           {"y(t - 2)", "reads the history of 'y' at -"}}) {
    const auto problem = problem_of({{"x", "0", "1"}, {"y", f, "0*sqrt(t + 1)"}}, 2);
    for (const Options<>& options : {within(1e-6), Options<>{.steps = 20}}) {
      const auto solution = solve(problem, options);
      EXPECT_EQ(solution.status(), Status::non_finite) << f;
      EXPECT_THAT(solution.message(), HasSubstr(cause));
    }
  }
}

TEST(OutOfRange, AStateThatTrulyPassesZeroIsNotExcused) {
  const auto problem = problem_of({{"y", "sqrt(x)"}, {"x", "-1", "1"}}, 2);
  for (const Options<>& options : {within(1e-6), Options<>{.steps = 10'000}}) {
    const auto solution = solve(problem, options);
    EXPECT_EQ(solution.status(), Status::non_finite);
    EXPECT_NEAR(solution.t_end(), 1, 1e-3);
    EXPECT_THAT(solution.message(), HasSubstr("the equation of 'y' computes sqrt(-"));
  }
  const auto from_far = problem_of({{"y", "sqrt(x)"}, {"x", "-x - 0.1", "1e6"}}, 40);
  EXPECT_THAT(solve(from_far).warnings(), testing::ElementsAre(HasSubstr("out of range")));
  EXPECT_EQ(solve(from_far, {.steps = 400}).status(), Status::non_finite);
}

}  // namespace
}  // namespace rfde::detail
