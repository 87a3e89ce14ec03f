// A program written against version 1.0.0. It uses every name that docs/api.md had then.
#include <rfde/analysis.hpp>
#include <rfde/any_precision.hpp>
#include <rfde/files.hpp>
#include <rfde/quad.hpp>
#include <rfde/rfde.hpp>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <boost/multiprecision/cpp_bin_float.hpp>

#include <cmath>
#include <numbers>
#include <stdexcept>

namespace {

using rfde::Status;
using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr double pi = std::numbers::pi;
/// Solves run at the first, and their values are held to the second.
constexpr double tight = 1e-11;
constexpr double margin = 1e-9;

const std::string inputs = RFDE_SOURCE_DIR "/compatibility/stored/inputs/";

/// x' = -x(t - 1) from 1, so x(1) = 0, x(2) = -1/2 and x(3) = -1/6.
template <class T = double>
auto unit_delay() {
  return rfde::Problem([](const T& t, const auto& x) -> T { return -x(t - 1); },
                       [](const T&) { return T(1); }, 0, 3);
}

using Scalar = std::function<double(double t, const rfde::Past<double>& x)>;

/// x' = f on [0, 2], from 1.
rfde::DynamicProblem<double> dynamic(const Scalar& f) {
  rfde::DynamicProblem<double> problem;
  problem.t0 = 0;
  problem.t_end = 2;
  problem.dimension = 1;
  problem.f = [f](double t, const rfde::Past<double>& x, rfde::VectorView<double> dx) {
    dx[0] = f(t, x);
  };
  problem.history = [](double, rfde::VectorView<double> x) { x[0] = 1; };
  return problem;
}

/// (sin t, cos t), which solves each system below.
Eigen::Vector2d circle(double t) { return {std::sin(t), std::cos(t)}; }

/// Six ways to read (sin t, cos t) from a past that is the circle. Returns their mean.
template <class Past>
Eigen::Vector2d circle_by_every_read(double t, const Past& x) {
  EXPECT_EQ(x.size(), 2);
  const Eigen::Vector2d area = x.integral(t - pi, t);
  const Eigen::Vector2d top = x.maximum(t - 7, t - 0.5);
  const double weighted = x.integral(t - pi, t, [&](double s) { return x(s, 1) / 2; });
  const double twice_top = x.maximum(t - 7, t - 0.5, [&](double s) { return 2 * x(s, 0); });
  Eigen::Vector2d sum = x.now() + x(t) - x(t - pi);
  sum += Eigen::Vector2d(x.now(0), x.now(1));
  sum += Eigen::Vector2d(area[1] / 2 * top[0], -area[0] / 2 * top[1]);
  sum += Eigen::Vector2d(weighted * twice_top / 2, -x(t - pi / 2, 0));
  return sum / 6;
}

template <class Solution>
void expect_circle(const Solution& solution) {
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_EQ(solution.dimension(), 2);
  EXPECT_LT((solution(1.0) - circle(1)).norm(), margin);
  EXPECT_LT((solution.derivative(0.5) - circle(0.5 + pi / 2)).norm(), 100 * margin);
}

TEST(ReleasedApi, ReadsOfAFixedSizeVector) {
  const auto f = [](double t, const auto& x) {
    const Eigen::Vector2d now = circle_by_every_read(t, x);
    return Eigen::Vector2d(now[1], -now[0]);
  };
  rfde::Problem problem(f, circle, 0, 1);
  problem.smooth_start = true;
  const auto solution = rfde::solve(problem, {.rtol = tight});
  expect_circle(solution);
  EXPECT_THAT(solution.breaking_points(), IsEmpty());
}

TEST(ReleasedApi, ReadsOfADynamicProblem) {
  rfde::DynamicProblem<double> problem;
  problem.t_end = 1;
  problem.dimension = 2;
  problem.f = [](double t, const rfde::Past<double>& x, rfde::VectorView<double> dx) {
    const Eigen::Vector2d now = circle_by_every_read(t, x);
    dx << now[1], -now[0];
  };
  problem.history = [](double t, rfde::VectorView<double> x) { x = circle(t); };
  const rfde::Solution<double> solution = rfde::solve(problem, {.rtol = tight});
  expect_circle(solution);
}

TEST(ReleasedApi, ReadsOfANumber) {
  // Each of the six terms is e^t.
  const auto f = [](double t, const auto& x) {
    EXPECT_EQ(x.size(), 1);
    const double e = std::numbers::e;
    const auto scaled = [&](double s) { return e * x(s); };
    return (x.now() + e * x(t - 1) + x.integral(t - 1, t) / (1 - 1 / e) + x.maximum(t - 1, t) +
            x.integral(t - 1, t, scaled) / (e - 1) + x.maximum(t - 2, t - 1, scaled)) /
           6;
  };
  const rfde::Problem problem(
      f, [](double t) { return std::exp(t); }, 0, 1);
  const double end = rfde::solve(problem, {.rtol = tight})(1);
  EXPECT_NEAR(end, std::numbers::e, margin);
}

TEST(ReleasedApi, FillsTheDerivativeOfALargeSystem) {
  const auto f = [](double t, const auto& x, auto& dx) {
    dx = -x.now();
    dx.tail(2) += x(t - 1).head(2);
    dx[0] += x(t - 2.5, 2);
  };
  const Eigen::VectorXd start = Eigen::VectorXd::LinSpaced(3, 0, 2);
  const rfde::Problem problem(
      f, [&](double) -> const Eigen::VectorXd& { return start; }, 0, 1);
  const auto solution =
      rfde::solve(problem, {.rtol = {tight, tight, tight}, .atol = std::vector<double>(3, tight)});
  const Eigen::VectorXd end = solution(1);
  const Eigen::Vector3d input(2, 0, 1);
  EXPECT_LT((end - input - (start - input) / std::numbers::e).norm(), margin);
}

TEST(ReleasedApi, FieldsOfAProblem) {
  auto problem = unit_delay();
  EXPECT_EQ(problem.t0, 0);
  EXPECT_EQ(problem.t_end, 3);
  problem.initial = {2};
  problem.delays = {1};
  problem.jumps = {0.25};
  problem.breaks = {{.t = 0.6, .order = 1}, {0.7, 2}};
  problem.max_delay = 1;
  problem.smooth_start = false;
  const auto solution = rfde::solve(problem, {.steps = 7});
  EXPECT_EQ(solution(0), 2);
  EXPECT_NEAR(solution(2), -0.5, margin);
  for (const double t : {0.25, 0.6, 0.7, 1.0, 1.25}) {
    EXPECT_THAT(solution.mesh(), Contains(DoubleNear(t, margin)));
  }
}

TEST(ReleasedApi, AnAdaptiveSolutionSuppliesBreakingPoints) {
  auto problem = unit_delay();
  problem.breaks = rfde::solve(problem, {.rtol = tight}).breaking_points();
  ASSERT_GE(problem.breaks.size(), 2U);
  const rfde::BreakingPoint<double> second = problem.breaks[1];
  // Where only the third derivative jumps, a miss costs its cube.
  EXPECT_NEAR(second.t, 2, std::cbrt(margin));
  EXPECT_EQ(second.order, 3);
  EXPECT_NEAR(rfde::solve(problem, {.steps = 10})(3), -1.0 / 6, margin);
}

TEST(ReleasedApi, MembersOfASolution) {
  std::size_t calls = 0;
  const auto solution = rfde::solve(dynamic([&](double t, const auto& x) {
                                      ++calls;
                                      return -x(t - 1, 0);
                                    }),
                                    {.rtol = tight, .output_times = {2, 0.5}});
  EXPECT_TRUE(solution.ok());
  EXPECT_EQ(solution.status(), Status::success);
  EXPECT_EQ(solution.message(), "");
  EXPECT_THAT(solution.warnings(), IsEmpty());
  EXPECT_EQ(solution.dimension(), 1);
  EXPECT_EQ(solution.t_begin(), 0);
  EXPECT_EQ(solution.t_end(), 2);
  EXPECT_EQ(solution(-5)[0], 1);
  EXPECT_NEAR(solution.derivative(1.5)[0], -0.5, margin);
  EXPECT_THROW(solution(2.5), std::out_of_range);
  EXPECT_THROW(static_cast<void>(solution.derivative(2.5)), std::out_of_range);

  EXPECT_THAT(solution.output_times(), ElementsAre(2, 0.5));
  ASSERT_EQ(solution.outputs().rows(), 2);
  ASSERT_EQ(solution.outputs().cols(), 1);
  EXPECT_NEAR(solution.outputs()(0, 0), -0.5, margin);
  EXPECT_NEAR(solution.outputs()(1, 0), 0.5, margin);

  const rfde::Counters counters = solution.counters();
  const std::vector<double> mesh = solution.mesh();
  EXPECT_EQ(counters.evaluations, calls);
  EXPECT_EQ(counters.steps + 1, mesh.size());
  EXPECT_LT(counters.rejected, calls);
  EXPECT_GE(counters.starts, 1U);
  EXPECT_EQ(mesh.back(), 2);
}

TEST(ReleasedApi, DefaultsOfTheOptions) {
  const rfde::Options<> options;
  EXPECT_EQ(options.method.name(), "tsglm8-opt");
  EXPECT_EQ(options.rtol[0], 1e-6);
  EXPECT_EQ(options.steps, 0U);
  EXPECT_EQ(options.max_memory, std::size_t{4} << 30U);
  EXPECT_FALSE(options.ignore_breaks);
  EXPECT_NEAR(rfde::solve(unit_delay())(3), -1.0 / 6, 1e-5);
}

TEST(ReleasedApi, OptionsByNameAndByPosition) {
  std::vector<double> seen;
  const auto observer = [&](double t, rfde::ConstVectorView<double> x) {
    seen.insert(seen.end(), {t, x[0]});
  };
  const auto start = [](double t, rfde::VectorView<double> x) { x[0] = 1 - t; };
  const rfde::Method method("tsglm5");
  const rfde::Options<double> named{.method = method,
                                    .rtol = 1e-3,
                                    .atol = 1e-4,
                                    .steps = 30,
                                    .max_step = 0.5,
                                    .max_steps = 1000,
                                    .max_memory = 1000000,
                                    .output_times = {0.75, 0.25},
                                    .observer = observer,
                                    .start = start,
                                    .ignore_breaks = true};
  const rfde::Options<double> placed{method,  1e-3,         1e-4,     30,    0.5, 1000,
                                     1000000, {0.75, 0.25}, observer, start, true};
  for (const rfde::Options<double>& options : {named, placed}) {
    EXPECT_EQ(options.rtol[0], 1e-3);
    EXPECT_EQ(options.atol[0], 1e-4);
    EXPECT_EQ(options.max_step, 0.5);
    EXPECT_EQ(options.max_steps, 1000U);
    EXPECT_EQ(options.max_memory, 1000000U);
    seen.clear();
    auto problem = unit_delay();
    problem.jumps = {0.33};
    const auto solution = rfde::solve(problem, options);
    EXPECT_TRUE(solution.ok()) << solution.message();
    EXPECT_EQ(solution.counters().steps, 30U);
    EXPECT_THAT(solution.mesh(), testing::Not(Contains(DoubleNear(0.33, margin))));
    EXPECT_THAT(seen, ElementsAre(0.25, DoubleNear(0.75, margin), 0.75, DoubleNear(0.25, margin)));
  }
}

TEST(ReleasedApi, StartGivesTheFirstStep) {
  // A constant solution shows the start's error at the end of the first step.
  const auto start = [](double t, rfde::VectorView<double> x) { x[0] = 1 + t; };
  const auto solution = rfde::solve(dynamic([](double, const auto&) { return 0.0; }),
                                    {.method = rfde::Method("tsglm5"), .steps = 4, .start = start});
  EXPECT_NEAR(solution(0.5)[0], 1.5, margin);
}

TEST(ReleasedApi, ALongRunKeepsOnlyThePastThatItNeeds) {
  auto problem = unit_delay();
  problem.t_end = 500;
  problem.max_delay = 1;
  std::vector<double> times;
  const auto solution = rfde::solve(
      problem, {.max_step = 0.01, .observer = [&](double t, const auto&) { times.push_back(t); }});
  ASSERT_TRUE(solution.ok()) << solution.message();
  EXPECT_GE(solution.counters().steps, 50000U);
  ASSERT_EQ(times.size(), solution.counters().steps + 1);
  EXPECT_TRUE(std::is_sorted(times.begin(), times.end()));
  EXPECT_GT(solution.t_begin(), 1);
  EXPECT_THROW(solution(1), std::out_of_range);
}

TEST(ReleasedApi, StatusesKeepTheirNamesAndNumbers) {
  const std::vector<std::pair<Status, std::string>> all{
      {Status::success, "success"},
      {Status::non_finite, "non_finite"},
      {Status::advanced_argument, "advanced_argument"},
      {Status::outside_history, "outside_history"},
      {Status::starter_diverged, "starter_diverged"},
      {Status::blow_up, "blow_up"},
      {Status::terminated, "terminated"},
      {Status::tolerance_too_small, "tolerance_too_small"},
      {Status::too_stiff, "too_stiff"},
      {Status::step_limit, "step_limit"},
      {Status::step_too_small, "step_too_small"}};
  for (std::size_t i = 0; i < all.size(); ++i) {
    EXPECT_EQ(to_string(all[i].first), all[i].second);
    EXPECT_EQ(static_cast<std::size_t>(all[i].first), i);
  }
}

TEST(ReleasedApi, NumericalOutcomesAreStatuses) {
  const auto pole = rfde::solve(dynamic([](double, const auto& x) { return x.now(0) * x.now(0); }));
  EXPECT_FALSE(pole.ok());
  EXPECT_EQ(pole.status(), Status::blow_up);
  EXPECT_NE(pole.message(), "");
  EXPECT_NEAR(pole.t_end(), 1, 1e-3);
  EXPECT_NEAR(pole(0.5)[0], 2, 1e-4);

  EXPECT_EQ(rfde::solve(dynamic([](double, const auto&) { return NAN; })).status(),
            Status::non_finite);
  EXPECT_EQ(rfde::solve(dynamic([](double t, const auto& x) { return x(t + 1, 0); })).status(),
            Status::advanced_argument);
  auto problem = unit_delay();
  EXPECT_EQ(rfde::solve(problem, {.max_step = 0.01, .max_steps = 5}).status(), Status::step_limit);
  EXPECT_EQ(rfde::solve(problem, {.max_step = 1e-5, .max_memory = 1000000}).status(),
            Status::step_limit);
  problem.max_delay = 0.5;
  EXPECT_EQ(rfde::solve(problem).status(), Status::outside_history);
}

TEST(ReleasedApi, MisuseThrowsAndSoMayF) {
  EXPECT_THAT([] { rfde::solve(unit_delay(), {.rtol = -1}); },
              testing::ThrowsMessage<std::invalid_argument>(HasSubstr("rtol")));
  EXPECT_THROW(rfde::Method("no-such-method"), std::invalid_argument);
  EXPECT_THROW(
      rfde::solve(dynamic([](double, const auto&) -> double { throw std::range_error("f"); })),
      std::range_error);
}

template <class T>
double error_in() {
  const auto solution = rfde::solve(unit_delay<T>(), {.rtol = 1e-25});
  return static_cast<double>(abs(solution(T(3)) + T(1) / 6));
}

TEST(ReleasedApi, OtherPrecisions) {
  EXPECT_LT(error_in<rfde::Quad>(), 1e-23);
  EXPECT_LT(error_in<boost::multiprecision::cpp_bin_float_50>(), 1e-23);
}

TEST(ReleasedApi, Methods) {
  EXPECT_THAT(rfde::method_names(),
              testing::IsSupersetOf({"tsglm4", "tsglm5", "tsglm5-conjugate", "tsglm5-printed",
                                     "tsglm5-opt", "tsglm6-opt", "tsglm8-opt", "maset1", "maset2",
                                     "maset3", "maset4", "maset4-reuse", "maset5"}));
  const rfde::Method reuse("maset4-reuse");
  EXPECT_EQ(reuse.name(), "maset4-reuse");
  EXPECT_THAT(reuse.source(), HasSubstr("Maset"));
  EXPECT_EQ(reuse.stages(), 7);
  EXPECT_EQ(reuse.evaluations_per_step(), 6);
  EXPECT_FALSE(reuse.is_two_step());
  EXPECT_EQ(reuse.warning(), "");

  const rfde::Method weak = rfde::tsglm4_family({"0", "0", "13/10"}, {"0", "0", "0.25"});
  EXPECT_TRUE(weak.is_two_step());
  EXPECT_EQ(rfde::analyze(weak).uniform.order, 4);
  EXPECT_THAT(weak.warning(), HasSubstr("weak"));
  EXPECT_THAT(rfde::solve(unit_delay(), {.method = weak, .steps = 30}).warnings(),
              Contains(weak.warning()));
  EXPECT_EQ(rfde::analyze(rfde::tsglm5_family("3/4")).uniform.order, 5);
}

TEST(ReleasedApi, Analysis) {
  const rfde::Analysis analysis = rfde::analyze(rfde::read_method(inputs + "method.json"));
  EXPECT_TRUE(analysis.exact);
  EXPECT_TRUE(analysis.continuous);
  for (const rfde::ProvedOrder& proved :
       {analysis.uniform, analysis.discrete, analysis.uniform_stage, analysis.discrete_stage}) {
    EXPECT_EQ(proved.order, 2);
    EXPECT_TRUE(proved.sharp);
    EXPECT_THAT(proved.proof, HasSubstr("Theorem"));
    EXPECT_THAT(proved.further, IsEmpty());
  }
  const rfde::FailedCondition& failed = analysis.discrete.first_failure;
  EXPECT_THAT(failed.statement, HasSubstr("Gamma_3"));
  EXPECT_EQ(failed.residual.text, "-1/30");
  const rfde::NearOrder near{.order = 3, .digits = 8};
  EXPECT_EQ(near.order + near.digits, 11);
  EXPECT_EQ(analysis.convergence_order, 2);
  EXPECT_THAT(analysis.levels, ElementsAre(std::nullopt, 2, 2));

  const auto theorem =
      std::find_if(analysis.theorems.begin(), analysis.theorems.end(),
                   [](const rfde::TheoremResult& one) { return one.name == "Theorem 4.4"; });
  ASSERT_NE(theorem, analysis.theorems.end());
  EXPECT_EQ(theorem->conclusion, "uniform order 3");
  EXPECT_EQ(theorem->failure.value().residual.text, "-1/30");

  const auto gamma =
      std::find_if(analysis.gammas.begin(), analysis.gammas.end(),
                   [](const rfde::GammaPolynomial& one) { return one.stage == 2 && one.k == 3; });
  ASSERT_NE(gamma, analysis.gammas.end());
  EXPECT_EQ(gamma->coefficients.at(3).text, "-1/6");
  EXPECT_EQ(gamma->at_end.text, "-1/16");
  EXPECT_EQ(gamma->at_one.text, "-1/3");
  EXPECT_NEAR(gamma->maximum, 1.0 / 16, margin);

  const rfde::Figure constant = analysis.error_constant;
  EXPECT_NEAR(constant.value, -1.0 / 30, margin);
  EXPECT_NEAR(analysis.scaled_error_constant, -1.0 / 33, margin);
  EXPECT_NEAR(analysis.uniform_error_constant, 1.0 / 30, margin);
  EXPECT_EQ(analysis.parasitic_root.text, "-1/10");
  EXPECT_EQ(analysis.zero_stability, rfde::ZeroStability::strong);
  EXPECT_EQ(to_string(rfde::ZeroStability::weak), "weak");
  EXPECT_EQ(to_string(rfde::ZeroStability::unstable), "unstable");
}

TEST(ReleasedApi, StabilityOfEulersMethod) {
  const rfde::Method euler("maset1");
  const rfde::LinearStability linear(euler);
  EXPECT_NEAR(std::abs(linear.roots(-0.5).at(0) - 0.5), 0, margin);
  EXPECT_NEAR(std::abs(linear.dominant_root({0, 1}) - std::complex<double>(1, 1)), 0, margin);
  EXPECT_TRUE(linear.is_stable(-1));
  EXPECT_FALSE(linear.is_stable(-3));
  EXPECT_NEAR(linear.real_interval(), 2, margin);
  EXPECT_EQ(linear.imaginary_interval(), 0);
  const rfde::Curve outline = linear.boundary().at(0);
  EXPECT_GT(outline.size(), 3U);
  for (const auto& [re, im] : outline) EXPECT_NEAR(std::hypot(re + 1, im), 1, 1e-3);

  // With h = τ the recurrence is w² = (1 + a) w + b.
  const rfde::DelayStability delay(euler, 1);
  EXPECT_TRUE(delay.is_stable(0, -0.5));
  EXPECT_FALSE(delay.is_stable(0, -1.5));
  EXPECT_NEAR(delay.growth_rate(0, -0.5), std::log(0.5) / 2, 1e-6);
  EXPECT_GT(delay.boundary().at(0).size(), 3U);
  EXPECT_GT(rfde::DelayStability::equation_boundary(5).size(), 3U);
  EXPECT_THROW(rfde::DelayStability(euler, 2 * rfde::DelayStability::max_ratio),
               std::invalid_argument);
}

TEST(ReleasedApi, Files) {
  const rfde::DynamicProblem<double> model =
      rfde::read_problem(inputs + "model.json", {{"dose", "2*2"}});
  EXPECT_NEAR(rfde::solve(model, {.rtol = tight})(model.t_end)[1], 4, margin);
  const auto sine = rfde::read_problem<rfde::Quad>("sine");
  const auto solution = rfde::solve(sine, {.method = rfde::read_method("tsglm5"), .steps = 2000});
  EXPECT_NEAR(static_cast<double>(solution(sine.t_end)[0]), std::sin(20), margin);
  EXPECT_THROW(rfde::read_problem(inputs + "method.json"), std::invalid_argument);
  EXPECT_THROW(rfde::read_method(inputs + "model.json"), std::invalid_argument);
}

}  // namespace
