// Verified solves of random nonlinear models, against solves in quad.
#include <rfde/detail/problem_source.hpp>

#include "support.hpp"

#include <random>
#include <sstream>

namespace rfde::detail {
namespace {

/// A few species of very different sizes. They grow and decay in proportion to themselves, so that
/// some dip far below atol and return, and they drive each other through saturating, delayed terms.
class RandomModel {
 public:
  explicit RandomModel(unsigned seed) : random_(seed), d_(1 + seed % 4) {
    for (unsigned k = 0; k < d_; ++k) sizes_.push_back(std::pow(10, uniform(-7, 7)));
  }

  std::string text() {
    std::string equations;
    std::string history;
    for (unsigned k = 0; k < d_; ++k) {
      const std::string key = std::string(k > 0 ? ", " : "") + "\"x" + std::to_string(k) + "\": ";
      equations += key + '"' + equation(k) + '"';
      history += key + number(sizes_[k] * std::pow(10, uniform(-4, 0)));
    }
    return R"({"equations": {)" + equations + R"(}, "history": {)" + history +
           R"(}, "interval": [0, )" + number(uniform(5, 25)) + "]}";
  }

 private:
  double uniform(double low, double high) {
    return low + (high - low) * random_() / std::mt19937::max();
  }

  static std::string number(double value) {
    std::ostringstream text;
    text << value;
    return text.str();
  }

  /// A component in units of its size, now or some time ago.
  std::string scaled(unsigned k, bool delayed) {
    const std::string when = delayed ? "(t - " + number(uniform(0.3, 1.2)) + ")" : "";
    return "(x" + std::to_string(k) + when + "/" + number(sizes_[k]) + ")";
  }

  std::string equation(unsigned k) {
    const std::string own = "x" + std::to_string(k);
    const std::string other = scaled(random_() % d_, random_() % 2 == 0);
    const std::string rate = number(uniform(0.5, 2.6));
    if (random_() % 3 > 0) {
      const std::string crowding = scaled(k, true);
      return rate + "*" + own + "*(1 - " + crowding + " + 0.3*tanh(" + other + "))";
    }
    return number(sizes_[k]) + "*(2/(1 + " + other + "^4) + 0.5*sin(" + rate + "*t)) - " + own;
  }

  std::mt19937 random_;
  unsigned d_;
  std::vector<double> sizes_;
};

TEST(VerifiedProperty, TheTrueErrorOfRandomModelsIsWithinTheTolerance) {
  const char* more = std::getenv("RFDE_TEST_MODELS");
  const unsigned count = more != nullptr ? std::stoul(more) : 24;
  unsigned verified = 0;
  for (unsigned seed = 0; seed < count; ++seed) {
    const std::string text = RandomModel(seed).text();
    const ProblemSource source = parse_model(text, "random.json");
    const auto reference =
        solve(source.instantiate<Quad>().problem, {.rtol = 1e-15, .atol = 1e-40});
    ASSERT_TRUE(reference.ok()) << text << reference.message();
    const DynamicProblem<double> problem = source.instantiate<double>().problem;
    for (const double tolerance : {1e-3, 1e-6, 1e-9}) {
      const auto solution = solve(problem, {.rtol = tolerance, .atol = tolerance, .verify = true});
      ASSERT_TRUE(solution.ok()) << tolerance << text << solution.message();
      verified += solution.verified() ? 1 : 0;
      double worst = 0;
      for (int i = 1; i <= 100; ++i) {
        const double t = solution.reliable_until() * i / 100.001;
        const Eigen::ArrayXd exact = reference(t).cast<double>();
        worst =
            std::max(worst, ((solution(t).array() - exact).abs() / (1 + exact.abs())).maxCoeff());
      }
      EXPECT_LE(worst, tolerance) << text;
    }
  }
  EXPECT_GE(verified, 0.9 * 3 * count);
}

// A rounding of t is 2.4e-7 in these two.
TEST(Verified, ADelayIsNotRoundedToTheGridOfALateTime) {
  const char* model = R"json({"equations": {"x": 1, "y": "x(t - 0.1) - x(t - 0.3)"},
    "history": {"x": "t - 1.7e9", "y": 0}, "interval": [1.7e9, "1.7e9 + 100"]})json";
  const auto solution = solve(parse_model(model, "late.json").instantiate<double>().problem);
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_NEAR(solution.derivative(1.7e9 + 90)[1], 0.2, 1e-11);
}

TEST(Verified, TheRoundingOfALateTimeAddsUpAndIsAllowedFor) {
  const ProblemSource source = parse_model(R"json({"equations": {"x": "-x(t - pi/2)"},
    "history": {"x": "sin(t - 1.7e9)"}, "interval": [1.7e9, "1.7e9 + 3000"]})json",
                                           "late.json");
  const auto solution =
      solve(source.instantiate<double>().problem, {.rtol = 3e-5, .atol = 3e-5, .verify = true});
  ASSERT_TRUE(solution.ok()) << solution.message();
  const double t = solution.reliable_until();
  EXPECT_GT(t, 1.7e9 + 20);
  for (const double back : {0, 1, 2})
    EXPECT_NEAR(solution(t - back)[0], std::sin(t - back - 1.7e9), 3e-5);
}

}  // namespace
}  // namespace rfde::detail
