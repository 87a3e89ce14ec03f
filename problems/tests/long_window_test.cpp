// Infinite windows, and windows of many steps.
#include "solving.hpp"

#include <rfde/files.hpp>

#include "model/past_access.hpp"

namespace rfde::detail {
namespace {

double f_at_two(const std::string& f, const std::string& history) {
  return evaluate_on_history(problem_of({{"x", f, history}}, 4), 2.0)[0];
}

TEST(InfiniteWindows, TakeAnyVariableAndAnyKernelThatDecays) {
  const double fading = (std::cos(2) + std::sin(2)) / 2;
  for (const auto& [f, history, value] : std::vector<std::tuple<std::string, std::string, double>>{
           {"integral(s, -inf, t, exp(s - t)*x(s))", "cos(t)", fading},
           {"integral(s, 0, ∞, exp(-s)*x(t - s))", "cos(t)", fading},
           {"-integral(s, 0, -inf, exp(s)*x(t + s))", "cos(t)", fading},
           {"integral(s, -inf, t - 1, exp(s - t)*x(s))", "1", std::exp(-1)},
           {"integral(s, 0, inf, x*exp(-x*s)*x(t - s))", "3", 3},
           {"integral(s, 0, inf, exp(-s)*x(t - s)/sqrt(s))", "1", root_of_pi},
           {"integral(s, 0, inf, x(t - s)/(1 + s)^2)", "1", 1},
           {"integral(s, 0, inf, s^30*exp(-s)*x(t - s))/gamma(31)", "1", 1},
           {"integral(s, 0, inf, (1 - tanh(s))*x(t - s))", "1", std::log(2)},
           {"integral(s, 0, inf, (exp(-s) + exp(-(s - 500)^2))*x(t - s))", "1", 1 + root_of_pi},
           {"integral(s, 0, inf, if(s < 3, x(t - s), 0) + exp(-s)*sin(x(t - s) - x))", "2", 6},
           {"1e9*integral(s, 0, inf, exp(-1e9*s)*x(t - s))", "1", 1},
           {"integral(s, 0, inf, exp(-s)*x(t - s))", "exp(-0.9*(t - 2))", 10},
           {"integral(s, 0, inf, exp(-s^2))", "0", root_of_pi / 2}}) {
    EXPECT_NEAR(f_at_two(f, history), value, 1e-12 * std::max(1.0, value)) << f;
  }
}

TEST(InfiniteWindows, AgreeWithTheChainThatTheyStandFor) {
  std::mt19937 random(6);
  for (int trial = 0; trial < 4; ++trial) {
    const std::string a = literal(log_uniform(random, 0.5, 8));
    const std::string form = "x*(1 + sin(t) - integral(s, -inf, t, A*exp(A*(s - t))*x(s)^2))";
    const auto window = problem_of({{"x", replaced(replaced(form, "A", a), "A", a), "0.5"}}, 40);
    const auto chain =
        problem_of({{"x", "x*(1 + sin(t) - y)", "0.5"}, {"y", a + "*(x^2 - y)", "0.25"}}, 40);
    const double end = sure_end(chain, within(1e-12));
    EXPECT_NEAR(sure_end(window, within(1e-10)), end, 1e-8) << a;
    if (trial == 0) {
      EXPECT_NEAR(sure_end(window, {.steps = 1000}), end, 1e-6);
    }
  }
  const char* fading = "integral(s, -inf, t, exp(s - t)*x(s))";
  EXPECT_NEAR(
      sure_end(problem_of<Quad>({{"x", std::string("2*") + fading, "exp(t)"}}, 1), {.steps = 12}),
      std::exp(1), 1e-9);
}

TEST(InfiniteWindows, AreRefusedOrStoppedWithTheCause) {
  for (const char* kernel : {"1", "sin(s)", "1/(1 + s)", "exp(s)", "(exp(-s) + 1e-9)"}) {
    EXPECT_THAT(refusal([&] {
                  f_at_two(std::string("integral(s, 0, inf, ") + kernel + "*x(t - s))", "1");
                }),
                HasSubstr("must decay"))
        << kernel;
  }
  EXPECT_THAT(refusal([] { f_at_two("maximum(s, -inf, t, x(s))", "1"); }),
              HasSubstr("only an integral"));
  EXPECT_THAT(refusal([] { f_at_two("integral(s, -inf, inf, exp(-s^2))", "1"); }),
              HasSubstr("only at one end"));
  EXPECT_THAT(
      solve(problem_of({{"x", "integral(s, 0, inf, exp(-x*s)*x(t - s))", "-1"}}, 1)).message(),
      HasSubstr("must decay"));
  EXPECT_THAT(
      solve(problem_of({{"x", "integral(s, 0, inf, x(t - s)/(1 + s)^2)", "t"}}, 1)).message(),
      HasSubstr("does not converge"));
}

/// Blocks serve only a product of a kernel and a signal, which a sum with nothing is not.
TEST(LongWindows, AgreeWithTheirStepsOneByOne) {
  std::mt19937 random(7);
  for (const char* product : {"cos(s)*x(t - s)", "x(t - s)^2*x/sqrt(s)/9", "-abs(x(t - s))/(1 + s)",
                              "(s < 3.3)*(x(t - s) > 0.3)", "exp(-((s - 4)/0.05)^2)*x(t - s)",
                              "exp(-s)*x(t - 2*s)/(1 + x(t - 2*s)^2)"}) {
    const std::string window = "integral(s, 0, " + literal(uniform(random, 5, 7)) + ", " + product;
    auto quick = problem_of({{"x", "cos(3*t) - x + " + window + ")/9"}}, 12);
    const auto plain = problem_of({{"x", "cos(3*t) - x + " + window + " + 0*s)/9"}}, 12);
    double largest_gap = 0;
    int calls = 0;
    quick.f = [&, f = quick.f](double t, const Past<double>& x, VectorView<double> dx) {
      constexpr int calls_between_checks = 17;
      f(t, x, dx);
      if (++calls % calls_between_checks != 0) return;
      const std::size_t lane = std::exchange(PastAccess<double>(x).lane(), 0);
      double other = 0;
      plain.f(t, x, {&other, 1});
      PastAccess<double>(x).lane() = lane;
      largest_gap = std::max(largest_gap, std::abs(other - dx[0]));
    };
    Options<> options = within(1e-9);
    options.max_step = 0.05;
    options.output_times = {12};
    EXPECT_TRUE(solve(quick, options).ok()) << product;
    EXPECT_LT(largest_gap, 1e-9) << product;
  }
}

}  // namespace
}  // namespace rfde::detail
