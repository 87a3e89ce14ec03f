// An exported model is the problem that it was made from.
#include <rfde/detail/export.hpp>

#include "support.hpp"

namespace rfde::detail {
namespace {

/// Of the larger of the two, and 1.
double relative_gap(const Vector<double>& a, const Vector<double>& b) {
  return (a - b).lpNorm<Eigen::Infinity>() / std::max(1.0, a.lpNorm<Eigen::Infinity>());
}

void expect_same_problem(const std::string& name, const Settings& settings) {
  SCOPED_TRACE(name);
  const ProblemSource source = load_problem(name);
  const ProblemSource exported = parse_model(model_text(source, settings), "exported.json");
  EXPECT_EQ(exported.name, name);
  EXPECT_THAT(exported.warnings, testing::IsEmpty());
  const Instance<double> own = source.instantiate<double>(settings);
  const Instance<double> copy = exported.instantiate<double>();
  ASSERT_EQ(copy.problem.components, own.problem.components);
  EXPECT_DOUBLE_EQ(copy.problem.t0, own.problem.t0);
  EXPECT_DOUBLE_EQ(copy.problem.t_end, own.problem.t_end);
  ASSERT_EQ(bool(copy.exact), bool(own.exact));

  const Options<> options{.rtol = 1e-11, .atol = 1e-11};
  const auto first = solve(own.problem, options);
  const auto second = solve(copy.problem, options);
  ASSERT_EQ(second.status(), first.status()) << second.message();
  ASSERT_NEAR(second.t_end(), first.t_end(), 1e-8);
  ASSERT_GT(first.counters().steps, 1U);
  Vector<double> a(own.problem.dimension);
  Vector<double> b(own.problem.dimension);
  for (int i = -1; i < 20; ++i) {
    const double t = own.problem.t0 + (i < 0 ? -0.05 : (first.t_end() - own.problem.t0) * i / 19.5);
    EXPECT_LT(relative_gap(first(t), second(t)), 1e-7) << t;
    if (!own.exact) continue;
    own.exact(t, {a.data(), a.size()});
    copy.exact(t, {b.data(), b.size()});
    EXPECT_LT(relative_gap(a, b), 1e-13) << t;
  }
  check_exact(copy);
}

TEST(Export, EveryReferenceProblemIsReproduced) {
  for (const std::string& name : problem_names()) {
    expect_same_problem(name, name == "ring" ? Settings{{{"d", "5"}}} : Settings{});
  }
}

TEST(Export, ParametersAndTheEndAreApplied) {
  expect_same_problem("mackey-glass", {{{"τ", "17"}}, "100"});
  expect_same_problem("stiff-exponential", {{{"p", "-1/2"}}, "2*pi"});
  expect_same_problem("ring", {{{"d", "1"}}});
  expect_same_problem("linear-unit", {{}, "14.5"});
  expect_same_problem("switching", {{}, "40"});
  expect_same_problem("terminating", {{}, "1.03"});
  expect_same_problem("four-delays", {{}, "6"});
  const ProblemSource exported = parse_model(model_text(load_problem("mackey-glass"), {}), "m");
  EXPECT_EQ(exported.instantiate<double>({{{"tau", "17"}}}).problem.delays, std::vector{17.0});
}

TEST(Export, AModelFileBecomesStrictJsonWithAllItsDigits) {
  const char* file = R"json({  // A comment.
    "parameters": {"τ": 1, "k": 0.12345678901234567890123},
    "equations": {"x": "−k*x(t − τ)",}, "history": {"x": 1}, "interval": [0, 5]})json";
  const char* expected = R"json({
  "name": "a \"b\"",
  "parameters": {
    "τ": "pi/2",
    "k": 0.12345678901234567890123
  },
  "equations": {
    "x": "−k*x(t − τ)"
  },
  "history": {
    "x": 1
  },
  "interval": [0, 7]
}
)json";
  EXPECT_EQ(model_text(parse_model(file, "a \"b\".json"), {{{"tau", "pi/2"}}, "7"}), expected);
}

}  // namespace
}  // namespace rfde::detail
