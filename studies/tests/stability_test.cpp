// Order reduction, long runs and work-precision data.
#include "support.hpp"

#include <cmath>

namespace rfde::detail {
namespace {

TEST(OrderReduction, TheOrderIsStageOrderPlusOne) {
  const std::map<std::string, double> slopes{{"tsglm4", 3.97}, {"tsglm5", 4.97}, {"maset2", 1.97},
                                             {"maset3", 1.97}, {"maset4", 1.97}, {"maset5", 1.97}};
  for (const auto& [method, slope] : slopes) {
    SCOPED_TRACE(method);
    const Series series =
        stiff_study(request_for("stiff", method, "stiff-sine",
                                R"("z": -0.2, "steps": [100, 200, 400, 800], "z-values": -0.1)"))
            .at(0);
    EXPECT_NEAR(series.fits.at(Measure::uniform).pairwise_slopes.back(), slope, 0.01);
    EXPECT_NEAR(uniform_order(series), series.stage_order + 1, 0.15);
    EXPECT_NEAR(series.runs.back().stiffness.value().parameter, 16, 1e-12);
  }
}

TEST(OrderReduction, ShowsWhereTheParameterIsNotTheEigenvalue) {
  const Series series =
      stiff_study(request_for("stiff", "maset4", "stiff-exponential", R"("z-values": -0.1)")).at(0);
  EXPECT_EQ(series.nonstiff_order, 4);
  EXPECT_NEAR(uniform_order(series), 2, 0.2);
  expect_finished(series.runs);
  for (const auto& run : series.runs) {
    const double p = run.stiffness.value().parameter;
    EXPECT_NEAR((p - std::exp(-1.5 * M_PI * p)) * run.h, -0.2, 1e-10);
  }
}

TEST(OrderReduction, InstabilityIsLabelledAndLeftOutOfTheFit) {
  // −0.3 lies inside the real interval; it is the delayed term that makes these runs grow.
  const Series series =
      stiff_study(request_for("stiff", "tsglm5", "stiff-sine",
                              R"("z": -0.3, "steps": [400, 800, 1600], "fixed-steps": 3000,
                                 "z-values": [-0.1, -0.26, -0.28, -0.3, -0.4])"))
          .at(0);
  EXPECT_EQ(series.verdict, Verdict::unstable);
  EXPECT_TRUE(series.fits.at(Measure::uniform).points_used.empty());
  EXPECT_EQ(series.runs.size(), 3U);
  for (const auto& run : series.runs) {
    EXPECT_EQ(run.status, "unstable");
    EXPECT_EQ(run.steps_taken, run.steps);
  }
  EXPECT_EQ(series.stiffness_runs.size(), 5U);
  for (const auto& run : series.stiffness_runs) {
    const Stiffness stiffness = run.stiffness.value();
    EXPECT_EQ(stiffness.stable, stiffness.z > -0.27);
    EXPECT_EQ(stiffness.stable, run.error.at(Measure::uniform) < 3e-13) << stiffness.z;
  }
}

TEST(OrderReduction, NeedsASuitableProblem) {
  EXPECT_THROW(stiff_study(request_for("stiff", "maset2", "sine")), InputError);
  EXPECT_THROW(stiff_study(request_for("stiff", "maset2", "stiff-sine", R"("set": {"L": 5})")),
               InputError);
}

double error_until(const ErrorCurve& curve, double t) {
  EXPECT_TRUE(curve.run.ok()) << curve.run.message;
  EXPECT_TRUE(!curve.t.empty() && curve.t.front() <= t && t <= curve.t.back()) << t;
  double largest = 0;
  for (std::size_t i = 0; i < curve.t.size() && curve.t[i] <= t; ++i)
    largest = std::max(largest, curve.error[i]);
  return largest;
}

TEST(PaperClaims, TheOrder4MethodIsOnlyWeaklyStable) {
  const std::vector<ErrorCurve> curves = longrun_study(
      request_for("longrun", R"(["tsglm4", "tsglm5"])", "forced-feedback", R"("start": "exact")"));
  ASSERT_EQ(curves.size(), 4U);
  EXPECT_DOUBLE_EQ(curves[0].run.h, 1.0 / 10);
  EXPECT_EQ(curves[0].growth.verdict, "grows");
  EXPECT_NEAR(curves[0].growth.rate, 0.2576, 1e-4);
  EXPECT_NEAR(error_until(curves[0], 10), 1.3e-6, 0.05e-6);
  EXPECT_NEAR(error_until(curves[0], 50), 8.5e-3, 0.05e-3);
  EXPECT_NEAR(error_until(curves[0], 200), 5.1e14, 0.05e14);

  EXPECT_DOUBLE_EQ(curves[1].run.h, 1.0 / 11);
  EXPECT_NEAR(error_until(curves[1], 200), 7.3e-7, 0.05e-7);
  for (const std::size_t i : {1, 2, 3}) EXPECT_EQ(curves[i].growth.verdict, "bounded");
  for (const std::size_t i : {2, 3}) EXPECT_LT(error_until(curves[i], 200), 1e-8);
}

TEST(LongRun, NoStronglyStableMethodShowsParasiticGrowth) {
  int checked = 0;
  for (const ErrorCurve& curve : longrun_study(request_for(
           "longrun", "all", "forced-feedback", R"("steps": [1000, 1200, 2000, 2200])"))) {
    if (curve.zero_stability != ZeroStability::strong) continue;
    // A method with a small stability region cannot take the longer steps.
    if (curve.run.steps < 2000 && LinearStability(Method(curve.method)).real_interval() < 1)
      continue;
    SCOPED_TRACE(curve.method + " " + std::to_string(curve.run.steps));
    EXPECT_EQ(curve.growth.verdict, "bounded");
    EXPECT_LT(error_until(curve, 200), 2 * error_until(curve, 40) + curve.run.rounding_level);
    ++checked;
  }
  EXPECT_GE(checked, 28);
}

TEST(WorkStudy, AStepThatStabilitySetsIsNoSignOfDivergence) {
  const std::vector<Series> all = work_study(
      request_for("work", R"(["tsglm5", "tsglm6-opt", "tsglm8-opt"])", "stiff-sine",
                  R"("tolerances": [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11])"));
  EXPECT_EQ(all.size(), 3U);
  for (const Series& series : all) {
    expect_finished(series.runs);
    EXPECT_EQ(series.verdict, Verdict::converges) << series.method;
  }
}

TEST(WorkStudy, InterpolatesTheCostOfAnError) {
  const Series series = work_study(request_for("work", "tsglm5", "sine",
                                               R"("steps": [800, 100, 200, 400, 1600, 3200])"))
                            .at(0);
  // From the error 1.275e-6 of 100 steps, at order 5 and 2 evaluations a step.
  EXPECT_NEAR(series.costs.at(0).evaluations.at(Measure::uniform), 200 * std::pow(1.275, 0.2), 20);
  EXPECT_NEAR(series.costs.at(1).evaluations.at(Measure::uniform), 200 * std::pow(12750, 0.2), 30);
  expect_finished(series.runs);
  for (const auto& run : series.runs) {
    EXPECT_GT(run.seconds, 0);
    EXPECT_LE(run.error.at(Measure::end), run.error.at(Measure::discrete));
  }
}

}  // namespace
}  // namespace rfde::detail
