// Implicit methods in the studies: their measured orders, with and without stiffness.
#include "support.hpp"

namespace rfde::detail {
namespace {

TEST(Catalogue, HasJustTheImplicitMethodsThatAreTested) {
  std::vector<std::string> names = method_names();
  std::erase_if(names, [](const std::string& name) { return !Method(name).is_implicit(); });
  EXPECT_EQ(names, implicit_methods());
}

class ImplicitOrder : public ::testing::TestWithParam<std::string> {
 protected:
  /// What the uniform order exceeds the proved one by.
  static double excess(const std::string& problem, const std::string& more) {
    const Series series = order_series(GetParam(), problem, more);
    expect_finished(series.runs);
    EXPECT_EQ(series.verdict, Verdict::converges) << problem << ": " << series.note;
    return uniform_order(series) - series.proved_order.at(Measure::uniform);
  }
};

TEST_P(ImplicitOrder, IsReachedInDouble) {
  EXPECT_GE(excess("stiff-sine",
                   R"("set": {"L": 1}, "precision": "double", "steps": [10, 20, 30, 40, 50, 60])"),
            -0.3);
}

TEST_P(ImplicitOrder, IsReachedInQuad) {
  const std::string sweep = R"("precision": "quad", "steps": [57, 80, 113, 160, 226])";
  EXPECT_GE(excess("log-state", sweep), -0.3);
  // Straight stage functions err only where the delay is below h, which is for a time √h.
  EXPECT_NEAR(excess("touching-delay", sweep), GetParam() == "sdirk4" ? 0.5 : 0, 0.3);
}

TEST_P(ImplicitOrder, IsStageOrderPlusOneWhenVeryStiff) {
  const Series series =
      stiff_study(
          request_for(
              "stiff", GetParam(), "stiff-sine",
              R"("z": -1e6, "z-values": -1e3, "precision": "quad", "steps": [40, 80, 160])"))
          .at(0);
  expect_finished(series.runs);
  expect_finished(series.stiffness_runs);
  EXPECT_NEAR(uniform_order(series), series.stage_order + 1, 0.1);
  EXPECT_NE(series.fits.at(Measure::uniform).standing, Standing::transient);
}

INSTANTIATE_TEST_SUITE_P(Catalogue, ImplicitOrder, ::testing::ValuesIn(implicit_methods()),
                         [](const auto& test) { return case_name(test.param); });

TEST(OrderReduction, GaussLosesItsOrderAtTheMeshPoints) {
  const auto discrete_order = [](const char* stiffness) {
    return order_series("gauss-3", "stiff-sine",
                        fmt::format(R"("set": {{"L": {}}}, "steps": [20, 40, 80])", stiffness))
        .observed_order.at(Measure::discrete);
  };
  EXPECT_NEAR(discrete_order("1"), 6, 0.1);
  EXPECT_NEAR(discrete_order("1e7"), 4, 0.1);
}

TEST(OrderReduction, TheStiffnessIsRaisedFurtherForImplicitMethods) {
  EXPECT_EQ(request_for("stiff", "tsglm5", "stiff-sine").z_values.back(), -3.2);
  EXPECT_EQ(request_for("stiff", R"(["tsglm5", "sdirk4"])", "stiff-sine").z_values.back(), -1e6);
}

TEST(OrderStudy, CallsAnExplicitMethodUnstableOnAStiffProblem) {
  for (const char* method : {"tsglm8-opt", "maset4"}) {
    const Series series = order_series(method, "prothero-robinson");
    EXPECT_EQ(series.verdict, Verdict::unstable) << method;
    EXPECT_THAT(series.note, ::testing::HasSubstr("implicit method"));
  }
  EXPECT_EQ(order_series("tsglm5-printed", "prothero-robinson", R"("set": {"L": 1})").verdict,
            Verdict::diverges);
}

}  // namespace
}  // namespace rfde::detail
