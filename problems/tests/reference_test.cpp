#include <rfde/detail/problem_source.hpp>

#include "residual.hpp"
#include "support.hpp"

#include <algorithm>

namespace rfde::detail {
namespace {

template <class T>
Vector<T> exact_at(const Instance<T>& instance, const T& t) {
  Vector<T> x(instance.problem.dimension);
  instance.exact(t, VectorView<T>(x.data(), x.size()));
  return x;
}

std::string mismatch(const Instance<Quad>& instance) {
  if (!instance.exact) return "no exact solution";
  std::vector<Quad> kinks;
  for (const auto& point : instance.problem.breaks) kinks.push_back(point.t);
  for (int k = 1; k < 5; ++k) {
    if (!instance.problem.delays.empty()) kinks.push_back(k * instance.problem.delays.back());
  }
  DynamicProblem<Quad> problem = instance.problem;
  if (problem.history_derivative) problem.history_derivative = instance.exact_derivative;
  return solution_mismatch(problem, instance.exact, kinks, 1e-25, problem.components).value_or("");
}

/// Each problem with a closed form, as far as that holds if it stops short of the interval's end.
Settings with_solution(const std::string& name) {
  return name == "terminating" ? Settings{.until = "125/121"} : Settings{};
}

class ExactSolution : public testing::TestWithParam<std::string> {};

TEST_P(ExactSolution, SatisfiesItsEquationAndIsAccurateInDouble) {
  const ProblemSource source = load_problem(GetParam());
  const Instance<Quad> wide = source.instantiate<Quad>(with_solution(source.name));
  EXPECT_EQ(mismatch(wide), "");
  const Instance<double> narrow = source.instantiate<double>(with_solution(source.name));
  for (int i = 0; i <= 40; ++i) {
    const double t = narrow.problem.t0 + (narrow.problem.t_end - narrow.problem.t0) * i / 40;
    const Vector<double> x = exact_at(narrow, t);
    const Vector<Quad> y = exact_at(wide, Quad(t));
    for (Index k = 0; k < x.size(); ++k) {
      EXPECT_NEAR(x[k], static_cast<double>(y[k]), 2e-15 * (1 + std::abs(x[k]))) << "t = " << t;
    }
  }
}

std::vector<std::string> with_closed_form() {
  std::vector<std::string> names = problem_names();
  std::erase(names, "mackey-glass");
  std::erase(names, "robertson");
  return names;
}

INSTANTIATE_TEST_SUITE_P(Reference, ExactSolution, testing::ValuesIn(with_closed_form()),
                         [](const auto& test) {
                           std::string name = test.param;
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

TEST(Reference, SolutionsHoldAsFarAsTheyAreOffered) {
  const std::vector<std::pair<std::string, std::string>> limits{
      {"history-jumps", "2*pi"},
      {"log-state", "exp(3 - exp(1 - e))"},
      {"self-lookup", "4.5 + 2*ln(2)"},
      {"running-maximum", "pi/2 + 2"},
      {"four-delays", "5"},
      {"linear-unit", "150"},
      {"pantograph", "1e9"}};
  for (const auto& [name, limit] : limits) {
    const ProblemSource source = load_problem(name);
    EXPECT_EQ(mismatch(source.instantiate<Quad>({.until = limit})), "") << name;
    EXPECT_FALSE(source.instantiate<double>({.until = "1.001*(" + limit + ")"}).exact) << name;
  }
  EXPECT_EQ(mismatch(load_problem("switching").instantiate<Quad>({.until = "50"})), "");
  EXPECT_FALSE(load_problem("log-state").instantiate<double>({.until = "17"}).breaks_known);
  EXPECT_FALSE(load_problem("terminating").instantiate<double>().exact);
}

TEST(Reference, SolutionsHoldForOtherParameters) {
  for (const char* d : {"1", "2", "3", "17"}) {
    EXPECT_EQ(mismatch(load_problem("ring").instantiate<Quad>({{{"d", d}}})), "") << d;
  }
  EXPECT_EQ(mismatch(load_problem("stiff-sine").instantiate<Quad>({{{"L", "500"}}})), "");
  EXPECT_EQ(mismatch(load_problem("stiff-exponential").instantiate<Quad>({{{"p", "-2"}}})), "");
}

TEST(Reference, MatchesPublishedValues) {
  const auto error = [](const char* name, int t, Index component, const char* value) {
    const Quad x = exact_at(load_problem(name).instantiate<Quad>(), Quad(t))[component];
    return static_cast<double>(abs(x / evaluate_constant<Quad>(value) - 1));
  };
  EXPECT_LT(error("pantograph", 10, 0, "0.13076302975557418169"), 1e-19);
  EXPECT_LT(error("linear-unit", 10, 0, "14640251/44800"), 1e-32);
  EXPECT_LT(error("wille-baker", 5, 0, "19.175"), 1e-32);
  EXPECT_LT(error("wille-baker", 5, 1, "176.4225784473803177"), 1e-18);
  EXPECT_LT(error("wille-baker", 5, 2, "190.34420193607041693"), 1e-19);
  EXPECT_NEAR(load_problem("switching").instantiate<double>().problem.t_end, 2 * std::log(66),
              1e-14);

  Options<double> options;
  options.method = Method("tsglm5");
  options.steps = 50'000;
  const auto solution = solve(load_problem("mackey-glass").instantiate<double>().problem, options);
  EXPECT_NEAR(solution(500.0)[0], 1.01044311170014235, 1e-11);
}

TEST(Reference, RefusesBadSettings) {
  const auto make = [](const char* name, const Settings& settings) {
    return refusal([&] { (void)load_problem(name).instantiate<double>(settings); });
  };
  EXPECT_THAT(make("stiff-sine", {{{"l", "1"}}}), HasSubstr("did you mean 'L'?"));
  EXPECT_THAT(make("stiff-sine", {{{"L", "1,5"}}}), HasSubstr("decimal comma"));
  EXPECT_THAT(make("sine", {{{"L", "1"}}}), HasSubstr("it has none"));
  EXPECT_THAT(make("ring", {{{"d", "2.5"}}}), HasSubstr("whole number"));
  EXPECT_THAT(make("ring", {{{"d", "1e12"}}}), HasSubstr("limit"));
  EXPECT_THAT(make("log-state", {.until = "0.5"}), HasSubstr("only forward"));
  EXPECT_THAT(make("mackey-glas", {}), HasSubstr("did you mean 'mackey-glass'?"));
  EXPECT_EQ(make("mackey–glass", {}), "accepted");
}

}  // namespace
}  // namespace rfde::detail
