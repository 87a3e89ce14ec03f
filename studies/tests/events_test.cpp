// Events and neutral terms in the studies and in reports.
#include "command_fixture.hpp"
#include "support.hpp"

namespace rfde::detail {
namespace {

TEST(OrderStudy, EventsAndNeutralTermsKeepTheProvedOrder) {
  for (const char* problem : {"kicked", "neutral-steps", "neutral-vanishing"}) {
    for (const auto& [method, order] :
         {std::pair{"tsglm5", 5}, {"maset3", 3}, {"radau-iia-3", 3}}) {
      const Series series = order_series(method, problem, R"("precision": "double")");
      ASSERT_EQ(series.verdict, Verdict::converges) << method << ' ' << problem << series.note;
      EXPECT_GT(uniform_order(series), order - 0.3) << method << ' ' << problem;
    }
  }
}

TEST(OrderStudy, AResetNeedsNoExactSolutionAndAStopEndsTheStudy) {
  const std::string model = embedded(
      "{'equations': {'x': '2 - x + sin(3*x(t - 1))/2'}, 'history': 0, 'interval': [0, 9], "
      "'events': ["
      "{'when': 'x - 1', 'set': {'x': 0}}, {'when': 't + x - 5', 'stop': true}]}");
  const Series series = order_series("maset4", model, R"("precision": "double")");
  ASSERT_EQ(series.verdict, Verdict::converges) << series.note;
  EXPECT_GT(uniform_order(series), 3.7);
  EXPECT_THAT(series.reference.description, ::testing::HasSubstr("before an event stops"));
}

using EventReport = CommandFixture;

TEST_F(EventReport, HasTheColumnsOnEitherSideAndReproduces) {
  write("m.json",
        R"json({"equations": {"x": 1}, "history": 0, "interval": [0, 9], "outputs": ["2*x"],
    "events": [{"name": "<b>", "when": "x - 2", "set": {"x": "-1"}}, {"at": 6, "stop": true}]})json");
  const auto report = rfde("solve m.json --json --out out").json();
  EXPECT_EQ(report.at("t_end"), 6);
  EXPECT_EQ(report.at("t").back(), 6);
  ASSERT_EQ(report.at("events").size(), 3U);
  EXPECT_NEAR(report["events"][1].at("x").at(1).get<double>(), 4, 1e-12);
  EXPECT_EQ(report["events"][1].at("x_after").at(1), -2);
  EXPECT_THAT(rfde("solve m.json").out, ::testing::HasSubstr("event at t = 6: event 2"));
  EXPECT_THAT(read("out/index.html"), ::testing::HasSubstr("&lt;b&gt;"));
  EXPECT_EQ(rfde("check out/solve.json").status, 0);
}

}  // namespace
}  // namespace rfde::detail
