// No step misses a pulse or a switch of what depends on t alone.
#include "solving.hpp"

namespace rfde::detail {
namespace {

/// A pulse whose integral is 1.
std::string random_pulse(std::mt19937& random, double centre, double width) {
  const std::string u = "((t - " + literal(centre) + ")/" + literal(width) + ")";
  const std::vector<std::string> shapes{"exp(-" + u + "^2)/sqrt(pi)",
                                        "1/cosh" + u + "^2/2",
                                        "(tanh(" + u + " + 1) - tanh(" + u + " - 1))/4",
                                        "(erf(" + u + " + 1) - erf(" + u + " - 1))/4",
                                        "8/(3*pi)/(1 + " + u + "^2)^3",
                                        "exp(-abs" + u + ")/2",
                                        "max(0, 1 - " + u + "^2)*3/4",
                                        "if(exp(-" + u + "^2) > 1/e, 1/2, 0)"};
  return shapes[random() % shapes.size()] + "/" + literal(width);
}

TEST(Forcing, RandomPulsesAreMet) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 150; ++trial) {
    const double span = log_uniform(random, 1, 1e6);
    std::string f = "0";
    for (int k = 0; k < 2; ++k) {
      const double centre = uniform(random, 0.1, 0.9) * span;
      f += " + " + random_pulse(random, centre, span * log_uniform(random, 1e-8, 1e-3));
    }
    const double tolerance = trial % 2 == 0 ? 1e-3 : 1e-6;
    EXPECT_NEAR(sure_end(problem_of({{"x", f}}, span), within(tolerance)), 2, 30 * tolerance) << f;
  }
}

TEST(Forcing, PulsesAreMetWhereverTheyStand) {
  const auto end = [](const std::string& f, const std::string& history = "0") {
    return sure_end(problem_of({{"x", f, history}}, 1000), within(1e-8));
  };
  EXPECT_NEAR(end("exp(-(t - 37)^2)"), root_of_pi, 1e-7);
  EXPECT_NEAR(end("exp(-(t*t - 74*t + 1369))"), root_of_pi, 1e-7);
  EXPECT_NEAR(end("x/cosh(10*(t - 700))^2", "1"), std::exp(0.2), 1e-7);
  EXPECT_NEAR(end("exp(-x - (t - 370)^2)"), std::log(1 + root_of_pi), 1e-7);
  EXPECT_NEAR(end("exp(-((mod(t, 100) - 3)/0.01)^2)"), 0.1 * root_of_pi, 1e-7);
  EXPECT_NEAR(end("cos(10*(t - 600))^2*exp(-(t - 600)^2)"), root_of_pi / 2, 1e-7);
  EXPECT_NEAR(end("integral(s, t - 1, t, exp(-((s - 370)/0.01)^2))"), 0.01 * root_of_pi, 1e-7);
  const auto wide = problem_of<Quad>({{"x", "exp(-(t - 37)^2)"}}, 100);
  EXPECT_NEAR(sure_end(wide, {.rtol = 1e-17}), root_of_pi, 1e-15);
}

TEST(Forcing, PulsesOfTheHistoryAreMetWhenTheyComeBack) {
  const auto end = [](const std::string& f) {
    const std::string pulse = "100*exp(-((t + 20)/0.01)^2)/sqrt(pi)";
    return sure_end(problem_of({{"y", f}, {"x", "0", pulse}, {"z", "1/2"}}, 200), within(1e-6));
  };
  EXPECT_NEAR(end("x(t - 50)"), 1, 1e-5);
  EXPECT_NEAR(end("x(t/2 - 50)"), 2, 1e-5);
  EXPECT_NEAR(end("x(t - 50 - z)"), 2, 1e-5);
  EXPECT_NEAR(end("integral(s, 49, 51, x(t - s))"), 2, 1e-5);
  EXPECT_NEAR(end("integral(s, 30, 90, if(abs(s - 50) < 0.05, 10, 0)*x(t - s))"), 1, 1e-5);
}

TEST(Forcing, OrdinaryTermsNeedNoGuide) {
  for (const char* f : {"-x(t - 1)", "sin(t) - x", "exp(sin(t))*cos(t^2)/(2 + sin(t)) - x",
                        "sqrt(t) + log(1 + t) - x", "if(t < 300, 0, t^3)", "sin(t)^10*x(t/2)"}) {
    EXPECT_FALSE(problem_of({{"x", f, "cos(t)"}}, 1e7).guide) << f;
  }
}

TEST(Forcing, TermsThatDieOutCostFewSteps) {
  auto problem = problem_of({{"x", "exp(-t) + 1/(1 + t^2) + cos(t)"}}, 1e4);
  const auto guided = solve(problem, within(1e-6));
  problem.guide = {};
  ASSERT_TRUE(guided.ok());
  // Step control may settle one rung lower or higher after any change of the first steps.
  EXPECT_LT(guided.counters().steps, solve(problem, within(1e-6)).counters().steps * 11 / 10);
}

TEST(Forcing, PolesAndJumpsDoNotHoldTheSolveUp) {
  const auto end = [](const std::string& f) {
    return sure_end(problem_of({{"x", f}}, 6, 4), within(1e-8));
  };
  EXPECT_NEAR(end("sin(t - 5)/(t - 5)"), 1.892166140734366, 1e-7);
  const auto cancelled = problem_of({{"x", "(1 - cos(t))/t^2"}}, 1, -1);
  EXPECT_NEAR(sure_end(cancelled, within(1e-12)), 2 * 0.4863853762353227, 1e-10);
  EXPECT_NEAR(end("1/sqrt(abs(t - 5))"), 4, 1e-5);
  EXPECT_NEAR(end("tanh(1e20*(t - 4.5))"), 1, 1e-7);
  EXPECT_EQ(solve(problem_of({{"x", "1/(t - 1)^2"}}, 2)).status(), Status::blow_up);
}

TEST(Forcing, APulseBelowTheRoundingOfTimeCastsDoubt) {
  EXPECT_THAT(solve(problem_of({{"x", "1e17*exp(-(1e17*(t - 3.1))^2)"}}, 10)).warnings(),
              testing::ElementsAre(HasSubstr("faster than steps can resolve")));
}

TEST(Switches, OfFastWavesAndNarrowPulsesAreAllFound) {
  const auto wave = problem_of({{"x", "if(sin(2*pi*50*t) > 0, 1, 0)"}}, 100);
  EXPECT_EQ(wave.jumps.size(), 10'001U);
  EXPECT_NEAR(sure_end(wave, within(1e-9)), 50, 1e-9);
  const auto needles = problem_of({{"x", "if(sin(t/2)^2 < 5e-6^2, 1e5, 0)"}}, 100, 1);
  EXPECT_NEAR(sure_end(needles, within(1e-9)), 30, 1e-6);
  const auto nested = problem_of({{"x", "if(sin(mod(t, 1)^2 - 1/4)^2 < 1e-12, 1, 0)"}}, 50);
  EXPECT_NEAR(sure_end(nested, {.steps = 10}), 50 * 2e-6, 1e-10);
}

TEST(Switches, ThatCannotBeProvedCastDoubt) {
  const auto solution = solve(problem_of({{"x", "if(integral(s, t - 1, t, s) > 1, 1, 0)"}}, 4));
  ASSERT_TRUE(solution.ok());
  EXPECT_NEAR(solution(4)[0], 2.5, 1e-12);
  EXPECT_THAT(solution.warnings(), testing::ElementsAre(HasSubstr("could not all be found")));
}

}  // namespace
}  // namespace rfde::detail
