// The search for methods, and the designed methods of the catalogue.
#include <rfde/analysis.hpp>
#include <rfde/detail/design.hpp>
#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/method_source.hpp>
#include <rfde/dynamic_problem.hpp>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace rfde::detail {
namespace {

using testing::HasSubstr;

void expect_designed(const Method& method, int stages, int order, double interval) {
  SCOPED_TRACE(method.name());
  const Analysis analysis = analyze(method);
  EXPECT_TRUE(analysis.exact);
  EXPECT_LE(method.stages(), stages);
  EXPECT_GE(analysis.uniform.order, order);
  EXPECT_GE(analysis.uniform_stage.order, order - 1);
  EXPECT_EQ(analysis.zero_stability, ZeroStability::strong);
  EXPECT_GE(LinearStability(method).real_interval(), interval);
  for (const Expansion& c : MethodData::of(method).c) EXPECT_TRUE(c[0] >= 0 && c[0] <= 1);
  EXPECT_THAT(method.source(), HasSubstr("rfde design --stages " + std::to_string(stages)));
}

/// By the analysis and the solver, which share nothing with the search.
void expect_designed_implicit(const Method& method, int stages, int order, double damping) {
  SCOPED_TRACE(method.name());
  const Analysis analysis = analyze(method);
  EXPECT_TRUE(analysis.exact);
  EXPECT_EQ(method.stages(), stages);
  EXPECT_GE(analysis.uniform_stage.order, order);
  EXPECT_EQ(analysis.zero_stability, ZeroStability::strong);
  const LinearStability stability(method);
  EXPECT_TRUE(stability.is_a_stable());
  EXPECT_LE(stability.spectral_radius_at_infinity(), damping);
  std::mt19937 random(1);
  const auto power_of_ten = [&](double low, double high) {
    return std::pow(10, std::lerp(low, high, static_cast<double>(random()) / std::mt19937::max()));
  };
  for (int trial = 0; trial < 100; ++trial) {
    const double ratio = power_of_ten(-2, 1.3);
    const double a = -ratio * power_of_ten(-1, 6);
    for (const double share : {-0.8, 0.8})
      EXPECT_TRUE(DelayStability(method, ratio).is_stable(a, share * a)) << ratio << ", " << a;
  }
  DynamicProblem<double> problem;
  problem.t_end = 30;
  problem.smooth_start = true;
  problem.history = [](double t, VectorView<double> x) { x[0] = std::sin(t); };
  problem.f = [](double t, const Past<double>& x, VectorView<double> dx) {
    dx[0] = std::cos(t) - 1e6 * (x.now(0) - std::sin(t) - 0.8 * (x(t - 1, 0) - std::sin(t - 1)));
  };
  const auto solution = solve(problem, {.method = method, .rtol = 1e-7, .atol = 1e-7});
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_NEAR(solution(29.5)[0], std::sin(29.5), 1e-6);
  EXPECT_LT(solution.counters().steps, 2000U);
}

TEST(Design, FindsAnAStableMethod) {
  const Design design = design_method({.stages = 2, .order = 3, .starts = 1, .implicit = true});
  ASSERT_TRUE(design.method) << design.reason;
  EXPECT_THAT(design.method->source(), HasSubstr("--implicit --damping 0.4"));
  expect_designed_implicit(parse_method(method_file_text(*design.method), "m.json").method, 2, 3,
                           0.4);
  EXPECT_THAT(design_method({.stages = 2, .order = 6, .implicit = true}).reason,
              HasSubstr("no such method exists"));
}

TEST(Design, WritesAFileWhoseOrderIsProvedExactly) {
  const Design design = design_method({.stages = 3, .order = 5, .starts = 4});
  ASSERT_TRUE(design.method) << design.reason;
  expect_designed(parse_method(method_file_text(*design.method), "designed.json").method, 3, 5,
                  1.5);
}

TEST(Design, ASeedGivesOneMethod) {
  const auto text = [](unsigned seed) {
    return method_file_text(
        design_method({.stages = 2, .order = 3, .seed = seed, .starts = 3, .interval = 1})
            .method.value());
  };
  EXPECT_EQ(text(7), text(7));
}

TEST(Design, TellsNoneExistsFromNoneFound) {
  EXPECT_THAT(design_method({.stages = 2, .order = 6}).reason, HasSubstr("no such method exists"));
  const Design hopeless = design_method({.stages = 2, .order = 5, .starts = 2, .interval = 5});
  EXPECT_FALSE(hopeless.method);
  EXPECT_THAT(hopeless.reason, HasSubstr("no method was found in 2 starts"));
}

TEST(Design, TheShippedMethodsMeetTheirConstraints) {
  expect_designed(Method("tsglm5-opt"), 3, 5, 1.5);
  expect_designed(Method("tsglm6-opt"), 4, 6, 1.5);
  expect_designed(Method("tsglm8-opt"), 6, 8, 1.7);
  expect_designed_implicit(Method("tsglm5-stiff"), 3, 5, 0.2);
  expect_designed_implicit(Method("tsglm7-stiff"), 4, 7, 0.3);
}

}  // namespace
}  // namespace rfde::detail
