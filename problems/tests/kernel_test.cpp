// Windows of models miss nothing of their kernels.
#include "solving.hpp"

namespace rfde::detail {
namespace {

/// The mean over one unit of time of a window, in units of x = exp(t0 - t). It must be constant.
template <class T = double>
double window_of_decay(const std::string& window, const Options<T>& options, double t0 = 0) {
  const std::string decay = "exp(" + literal(t0) + " - t)";
  return sure_end(problem_of<T>({{"y", window + "/x"}, {"x", "-x", decay}}, t0 + 1, t0), options);
}

/// The integral of s^power exp(s) over [0, 1].
double moment_of_exp(double power) {
  double sum = 0;
  for (int n = 0; n < 25; ++n) sum += 1 / (std::tgamma(n + 1) * (n + power + 1));
  return sum;
}

TEST(Kernels, RandomPeaksHaveTheirClosedForms) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 24; ++trial) {
    const double centre = uniform(random, 0.5, 3);
    const double width = log_uniform(random, 1e-6, 0.02);
    const std::string length = literal(log_uniform(random, 5, 500));
    const bool in_lag = trial % 2 == 0;
    const std::string u =
        (in_lag ? "((s - " : "((t - s - ") + literal(centre) + ")/" + literal(width) + ")";
    const std::vector<std::pair<std::string, double>> kernels{
        {"exp(-U^2)*X", root_of_pi * std::exp(width * width / 4)},
        {"X/cosh(U)^2", M_PI * width / std::sin(M_PI * width / 2)},
        {"exp(log(X) - abs(U))", 2 / (1 - width * width)}};
    const auto& [body, mass] = kernels[trial % kernels.size()];
    std::string window = in_lag ? "integral(s, 0, L, B)/W" : "integral(s, t - L, t, B)/W";
    window = replaced(replaced(replaced(window, "L", length), "W", literal(width)), "B", body);
    window = replaced(replaced(window, "U", u), "X", in_lag ? "x(t - s)" : "x(s)");
    const Options<> options = trial % 4 < 2 ? within(1e-10) : Options<>{.steps = 20};
    EXPECT_NEAR(window_of_decay(window, options) / (mass * std::exp(centre)), 1, 1e-8) << window;
  }
}

TEST(Kernels, RandomPowersAreIntegratedAtEitherEnd) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 6; ++trial) {
    const double power = uniform(random, -0.98, 0.9);
    const std::string p = literal(power);
    const Options<> options = trial % 2 == 0 ? within(1e-10) : Options<>{.steps = 20};
    const double t0 = trial % 3 == 0 ? 1e5 : 0;
    for (const auto& [window, expected] :
         {std::pair{"integral(s, 0, 1, s^" + p + "*x(t - s))", moment_of_exp(power)},
          {"integral(s, t - 1, t, (t - s)^" + p + "*x(s))", moment_of_exp(power)},
          {"integral(s, t - 1, t, (s - t + 1)^" + p + "*exp(s - t)*x(s))", 1 / (1 + power)}}) {
      EXPECT_NEAR(window_of_decay(window, options, t0) / expected, 1, 1e-8) << window;
    }
  }
}

TEST(Kernels, OfOtherKindsHaveTheirClosedForms) {
  const double mass = M_E - 1;
  for (const auto& [window, expected] : std::vector<std::pair<std::string, double>>{
           {"integral(s, 0, 1, log(s)*exp(-s)*x(t - s))", -1},
           {"integral(s, 0, 1, exp(-s)*x(t - s)/sqrt(1 - s^2))", M_PI / 2},
           {"integral(s, 0, 5, exp(-s)*x(t - s)/sqrt(abs(s - 1)))", 6},
           {"integral(s, 0, 1, if(sin(20*pi*s) > 0, exp(-s)*x(t - s), 0))", 0.5},
           {"integral(s, 0, 9, exp(-s - 1e6*(s - 2 - x)^2)*x(t - s))", 1e-3 * root_of_pi},
           {"integral(s, 0, 50, exp(-s - 50*log(s)^2)/s*x(t - s))", root_of_pi / std::sqrt(50)},
           {"integral(u, 0, 1, 2*x(t - u^2))", moment_of_exp(-0.5)},
           {"integral(u, -1, 1, x(t - u^2))", moment_of_exp(-0.5)},
           {"integral(s, 0, 1, x(t - s)*x(t - 2*s))/x", (std::exp(3) - 1) / 3},
           {"maximum(s, 0, 10, exp(-s - 1e8*(s - 1.3)^2)*x(t - s))", 1},
           {"integral(a, 0, 1, integral(b, 0, 1, x(t - a - b)))", mass * mass},
           {"integral(a, 0, 1, maximum(b, 0, 1, x(t - a - b)))", mass * M_E}}) {
    for (const Options<>& options : {within(1e-13), Options<>{.steps = 30}})
      EXPECT_NEAR(window_of_decay(window, options) / expected, 1, 1e-11) << window;
  }
  const std::string triple = "integral(a, 0, 1, integral(b, 0, 1, integral(c, 0, 1, x(t-a-b-c))))";
  EXPECT_NEAR(window_of_decay(triple, within(1e-8)), mass * mass * mass, 1e-7);
}

TEST(Kernels, DecayOverALongWindow) {
  // x'' + x' + x = 0, with x(0) = 1 and x'(0) = -1.
  const std::vector<Component> model{{"x", "-integral(s, t - 1e6, t, exp(s - t)*x(s))", "1"}};
  EXPECT_NEAR(sure_end(problem_of(model, 10), within(1e-10)), -0.007555597355385775, 1e-9);
  EXPECT_NEAR(sure_end(problem_of(model, 10), {.steps = 50}), -0.007555597355385775, 1e-9);
  EXPECT_NEAR(sure_end(problem_of<Quad>(model, 1), {.steps = 10}), 0.12619295827700874, 1e-11);
}

TEST(Kernels, FeedBackIntoTheirEquations) {
  const auto end = [](const std::string& f, const std::string& history, double t_end) {
    return sure_end(problem_of({{"x", f, history}}, t_end), within(1e-10));
  };
  // The first three values come from the series of the Laplace transform.
  EXPECT_NEAR(end("-integral(s, 0, 1, x(t - s)/sqrt(s))", "1", 1), -0.1600879066674717, 1e-9);
  EXPECT_NEAR(end("-integral(u, 0, 1, 2*x(t - u^2))", "1", 1), -0.1600879066674717, 1e-9);
  EXPECT_NEAR(end("-integral(a, 0, 1, integral(b, 0, 1, x(t - a - b)))", "1", 1),
              0.041468529380903556, 1e-9);
  EXPECT_NEAR(end("-0.1*exp(-0.3 - 1e-6/200)*integral(s, 0, 10, "
                  "exp(-(s - 3)^2/2e-6)/(1e-3*sqrt(2*pi))*x(t - s))",
                  "exp(-t/10)", 40),
              std::exp(-4), 1e-9);
  const auto year = problem_of(
      {{"y", "integral(s, 0, 365, exp(-8*(s - 14)^2)*sqrt(8/pi)*x(t - s))"}, {"x", "0", "1"}}, 100);
  EXPECT_NEAR(sure_end(year, within(1e-3)), 100, 1e-6);
}

TEST(Kernels, OfGrowingWindowsMayBeSingularAtBothEnds) {
  const auto end = [](const std::string& f, double t_end) {
    return sure_end(problem_of({{"y", f}, {"x", "0", "1"}}, t_end), within(1e-9));
  };
  EXPECT_NEAR(end("integral(s, 0, t, 1/sqrt(s*(t - s))*x(s))", 3), 3 * M_PI, 1e-8);
  EXPECT_NEAR(end("integral(s, 0, t, s/sqrt(t - s)*x(s))", 1), 8.0 / 15, 1e-8);
}

TEST(Kernels, OfConstantsAreResolvedToo) {
  EXPECT_NEAR(evaluate_constant<double>("integral(s, 0, 1e4, exp(-(s - 37)^2))"), root_of_pi,
              1e-15);
  EXPECT_NEAR(evaluate_constant<double>("integral(s, 0, 1, s^-0.99)"), 100, 1e-12);
}

TEST(Kernels, ThatCannotBeResolvedSaySo) {
  const auto divergent = solve(problem_of({{"x", "integral(s, 0, 1, x(t - s)/s)", "1"}}, 1));
  EXPECT_EQ(divergent.status(), Status::non_finite);
  EXPECT_THAT(divergent.message(), HasSubstr("'x' fails because an integral diverges"));

  const auto needle =
      problem_of({{"x", "integral(s, 0, 1, 1e20*exp(-1e40*(s - 0.3)^2)*x(t - s))", "1"}}, 1);
  EXPECT_THAT(solve(needle).warnings(), testing::ElementsAre(HasSubstr("narrower features")));

  const auto noise = solve(problem_of({{"x", "integral(s, 0, 1, mod(1e9*x(t - s), 1))", "t"}}, 1));
  EXPECT_EQ(noise.status(), Status::non_finite);
  EXPECT_THAT(noise.message(), HasSubstr("does not reach the tolerance"));
}

}  // namespace
}  // namespace rfde::detail
