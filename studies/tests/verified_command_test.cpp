// rfde solve verifies, and says what it achieved.
#include "command_fixture.hpp"

#include <cmath>

namespace rfde::detail {
namespace {

using ::testing::HasSubstr;

class VerifiedCommand : public CommandFixture {
 protected:
  void model(const std::string& equations, const std::string& history, const std::string& end) {
    write("m.json", R"({"equations": {)" + equations + R"(}, "history": {)" + history +
                        R"(}, "interval": [0, )" + end + "]}");
  }
};

TEST_F(VerifiedCommand, HardModelsAreRightAtEveryTolerance) {
  struct Case {
    std::string equations, history, end;
    double value;  ///< Of the first component at the end.
  };
  const std::vector<Case> cases{
      {R"x("x": "3.5*x*(1 - x(t - 1))")x", R"("x": 0.1)", "60", 3.223840150151043},
      {R"x("x": "x*(1 - x)")x", R"("x": 1e-10)", "20", 1 / (1 + (1e10 - 1) * std::exp(-20))},
      {R"("x": "10*sin(t)*x")", R"("x": 2)", "64", 2 * std::exp(10 - 10 * std::cos(64))},
      {R"x("x": "if(t < 300, 0, 2e5)")x", R"("x": 0)", "365", 1.3e7},
      {R"x("n": "1e7*heaviside(t - 100)")x", R"("n": 1)", "105", 5e7 + 1},
      {R"("y": "if(x > 10, 1e6, 0) - y", "x": 1)", R"("x": 0, "y": 0)", "20",
       -1e6 * std::expm1(-10)}};
  for (const auto& [equations, history, end, value] : cases) {
    model(equations, history, end);
    for (const std::string tolerance : {"1e-3", "1e-6", "1e-9"}) {
      SCOPED_TRACE(::testing::Message() << equations << " at " << tolerance);
      const Result result = rfde("solve m.json --json --points 2 --rtol " + tolerance);
      ASSERT_EQ(result.status, 0) << result.err;
      const auto report = result.json();
      EXPECT_EQ(report.at("verified"), true) << result.err;
      EXPECT_EQ(report.at("reliable_until"), report.at("t_end"));
      EXPECT_NEAR(report.at("x_end").at(0), value, std::stod(tolerance) * (1e-3 + value));
    }
  }
}

TEST_F(VerifiedCommand, WithoutVerificationItWarnsOfAHiddenComponent) {
  model(R"x("prey": "3.5*prey*(1 - prey(t - 1))")x", R"("prey": 0.1)", "60");
  const Result result = rfde("solve m.json --json --rtol 1e-9 --no-verify");
  EXPECT_EQ(result.status, 0);
  EXPECT_FALSE(result.json().contains("verified"));
  EXPECT_THAT(result.err, HasSubstr("component prey stayed below atol"));
}

TEST_F(VerifiedCommand, ChaosIsASuccessWithAWarningAndAMarkedPlot) {
  const Result result = rfde("solve mackey-glass --set tau=30 --until 8000 --out out");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.err, HasSubstr("not verified"));
  EXPECT_THAT(result.out, HasSubstr("not verified: within the tolerance up to t = "));
  const auto report = nlohmann::json::parse(read("out/solve.json"));
  EXPECT_EQ(report.at("status"), "success");
  EXPECT_GT(report.at("reliable_until"), 300);
  EXPECT_LT(report.at("reliable_until"), 4000);
  EXPECT_THAT(read("out/solve.gp"), HasSubstr("not verified after t = "));
  EXPECT_THAT(rfde("check out/solve.json").out, HasSubstr("reproduced"));
}

TEST_F(VerifiedCommand, AnInterruptLeavesThePartComputed) {
  const Result result = rfde("solve sine --until 1e8 --points 3 --json",
                             "timeout --foreground --preserve-status -s INT 1");
  EXPECT_EQ(result.status, 130);
  const auto report = result.json();
  EXPECT_EQ(report.at("status"), "interrupted");
  const double t = report.at("t_end");
  EXPECT_GT(t, 0);
  EXPECT_NEAR(report.at("x_end").at(0), std::sin(t), 0.1);
}

TEST_F(VerifiedCommand, WorkMeasuresIt) {
  const std::string study = "work --problem log-state --tolerances 1e-4,1e-8 --json";
  const auto plain = rfde(study).json().at("series").at(0).at("runs");
  const auto checked = rfde(study + " --verify").json().at("series").at(0).at("runs");
  ASSERT_EQ(checked.size(), 2U);
  for (std::size_t i = 0; i < checked.size(); ++i) {
    EXPECT_EQ(checked[i].at("verified"), true);
    EXPECT_GT(checked[i].at("evaluations"), 1.5 * plain[i].at("evaluations").get<double>());
    EXPECT_LT(checked[i].at("error").at("uniform"), plain[i].at("error").at("uniform"));
  }
  EXPECT_EQ(rfde("work --problem sine --steps 10 --verify").status, 2);
}

}  // namespace
}  // namespace rfde::detail
