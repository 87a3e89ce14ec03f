// The benchmarks' own logic: calibration and ratios. Nothing here is timed.
#include <rfde/bench/case.hpp>
#include <rfde/bench/subjects.hpp>
#include <rfde/bench/summary.hpp>
#include <rfde/detail/child_process.hpp>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

namespace rfde::bench {
namespace {

using detail::Json;

TEST(Bench, CalibrationIsNotFooledByALuckyRun) {
  const Runner solver = [](double steps, bool) {
    return Outcome{"", 0, steps == 2 || steps >= 5 ? 1e-9 : 1};
  };
  EXPECT_EQ(calibrate(solver, {1, 2, 3, 4, 5, 6, 7}, 1e-6).setting, 5);
  EXPECT_EQ(calibrate(solver, {1, 2, 3, 4, 5, 6, 7}, 1e-10).outcome.failure,
            "does not stay below the error; the least was 1e-09");
}

TEST(Bench, RatiosAreGeometricMeansOfLeastTimesWithoutFailedCases) {
  Json cases;
  const auto add = [&](const char* name, double time) {
    cases.push_back({{"run_name", name},
                     {"run_type", "iteration"},
                     {"real_time", time},
                     {"error_occurred", time == 0}});
  };
  add("a/rfde/1e-10", 7);
  add("a/rfde/1e-10", 1);
  add("a/odeint/1e-10", 2);
  add("b/rfde/1e-10", 1);
  add("b/odeint/1e-10", 4);
  add("c/rfde/1e-10", 1);
  add("c/odeint/1e-10", 0);
  const Json summary = summarise({Json{{"benchmarks", cases}}});
  ASSERT_EQ(summary["ratios"].size(), 2U);
  EXPECT_EQ(summary["ratios"][0]["least"], 2);
  EXPECT_EQ(summary["ratios"][0]["greatest"], 4);
  EXPECT_EQ(summary["ratios"][1]["per_problem"][0]["problem"], "a at 1e-10");
  EXPECT_NEAR(summary["ratios"][0]["value"].get<double>(), std::sqrt(8), 1e-12);
  EXPECT_EQ(summary["ratios"][0]["met"], false);
  EXPECT_EQ(summary["cases"][5]["status"], "failed");
  EXPECT_NE(ratios_text(summary).find("c failed"), std::string::npos);
}

TEST(Bench, EachCompiledEquationIsItsModelFile) {
  const std::vector<Subject> subjects = ordinary_subjects();
  ASSERT_EQ(subjects.size(), ordinary_problems.size());
  for (const Subject& subject : subjects) {
    ASSERT_TRUE(is_ordinary(subject.name));
    const auto model = reference_problem(subject.name).source->instantiate<double>();
    const Options<> options{.rtol = 1e-11, .atol = 1e-11 * absolute_share(subject.name)};
    const auto solution = solve(model.problem, options);
    ASSERT_TRUE(solution.ok()) << subject.name;
    const Truth truth{{[&](double t, VectorView<double> x) { x = solution(t); }, solution(0).size(),
                       detail::equally_spaced(0.0, model.problem.t_end, 20)}};
    const Outcome outcome = subject.solve(options, &truth);
    EXPECT_EQ(outcome.failure, "") << subject.name;
    EXPECT_LT(outcome.error, 1e-6) << subject.name;
  }
}

TEST(Bench, TheTruthOfAPopulationThatAlmostDiesOutServesTheTightestError) {
  EXPECT_LT(truth_of("hutchinson").reference.estimated_error, targets.back().error / 100);
}

TEST(Bench, TheReportHasStandardOutputToItselfIfItGoesThere) {
  const auto result = detail::run_child(RFDE_BENCH_REPORT, {"-", "/dev/stdin"}, R"({"benchmarks": [
    {"run_name": "a/rfde/1e-10", "run_type": "iteration", "real_time": 1},
    {"run_name": "a/odeint/1e-10", "run_type": "iteration", "real_time": 4}]})")
                          .value();
  ASSERT_EQ(result.status, 0) << result.errors;
  EXPECT_DOUBLE_EQ(Json::parse(result.output).at("ratios").at(0).at("value"), 4);
  EXPECT_NE(result.errors.find("odeint"), std::string::npos);
}

}  // namespace
}  // namespace rfde::bench
