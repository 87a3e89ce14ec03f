// Stored reports: keeping them, comparing them, and writing long ones.
#include <rfde/detail/render.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/detail/solve_output.hpp>

#include "command_fixture.hpp"
#include "support.hpp"

namespace rfde::detail {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

class StoredReports : public CommandFixture {
 protected:
  Result without_gnuplot(const std::string& arguments) const {
    return rfde(arguments, "PATH=/nowhere");
  }

  const std::string study = "order --problem sine --steps 100,200,400 --method ";
};

TEST_F(StoredReports, ALaterStudyTakesNothingFromAFolder) {
  for (const std::string method : {"maset2", "tsglm5", "tsglm5"})
    ASSERT_EQ(without_gnuplot(study + method + " --out out").status, 0);
  write(
      "s.json",
      R"({"studies": [{"name": "order", "study": "order", "method": "maset1", "problem": "sine", "steps": 50}]})");
  for (int i = 0; i < 2; ++i) ASSERT_EQ(without_gnuplot("run s.json --out out").status, 0);
  const std::vector<std::array<std::string, 2>> kept{
      {"order", "maset1"}, {"order-2", "tsglm5"}, {"order-3", "maset2"}};
  for (const auto& [stem, method] : kept) {
    EXPECT_EQ(Json::parse(read("out/" + stem + ".json"))["series"][0]["method"], method);
    EXPECT_THAT(read("out/" + stem + ".csv"), HasSubstr(method));
    EXPECT_THAT(read("out/index.html"), HasSubstr(method + " on sine"));
  }
  EXPECT_FALSE(exists(folder / "out/order-4.json"));
}

TEST_F(StoredReports, AreSetSideBySide) {
  write("a.json", rfde(study + "maset2 --json").out);
  write("b.json", rfde(study + "tsglm5 --json").out);
  const Json rows = rfde("compare a.json b.json --json").json().at("rows");
  const auto order = std::find_if(rows.begin(), rows.end(), [](const Json& row) {
    return row["quantity"] == "observed_order.uniform";
  });
  ASSERT_NE(order, rows.end());
  EXPECT_NEAR(order->at("a").get<double>(), 2, 0.1);
  EXPECT_NEAR(order->at("b").get<double>(), 5, 0.1);
  EXPECT_THAT(rfde("compare a.json a.json").out, HasSubstr("\n0 of "));
  write("c.json", rfde("solve sine --json").out);
  EXPECT_THAT(rfde("compare a.json c.json").err, HasSubstr("cannot be compared"));
}

TEST_F(StoredReports, APlotWithoutGnuplotIsAnError) {
  const Result result = without_gnuplot("solve sine --plot x.svg");
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("gnuplot was not found"));
}

Json of_another_build(Json report) {
  report["provenance"]["commit"] = "earlier";
  return report;
}

TEST_F(StoredReports, ALongSolveIsStoredWholeAndDrawnFromSomeRows) {
  const std::string solve = "solve sine --points 40001 --csv x.csv --out o > /dev/null";
  ASSERT_EQ(rfde(solve).status, 0);
  EXPECT_EQ(Json::parse(read("o/solve.json")).at("x").size(), 40001U);
  EXPECT_TRUE(read("o/solve.csv") == read("x.csv"));
  ASSERT_EQ(rfde("report o --out again").status, 0);
  EXPECT_EQ(read("again/solve.tex"), read("o/solve.tex"));
  ASSERT_EQ(rfde(solve).status, 0);
  EXPECT_FALSE(std::filesystem::exists(folder / "o/solve-2.json"));
}

TEST(Check, ACatalogueMayGrowButLoseNothing) {
  Json stored = of_another_build(methods_report());
  stored["methods"].erase(0);
  EXPECT_THAT(check_report(stored, "test").differences, IsEmpty());
  stored["methods"][0]["name"] = "gone";
  stored["methods"][1]["stages"] = 99;
  EXPECT_THAT(check_report(stored, "test").differences,
              ElementsAre(HasSubstr("not in the catalogue"), HasSubstr("stored 99")));
}

TEST(Check, RepeatsTheStepsOfAnotherBuildAndCorrectsOnlyKnownMisjudgements) {
  Json stored = of_another_build(Json::parse(
      json_text(run_study(request_for("order", "tsglm5-printed", "neves-system",
                                      R"("steps": [10, 14, 20], "precision": "double")")))));
  stored["provenance"]["request"].erase("steps");
  Json& series = stored["series"][0];
  EXPECT_THAT(check_report(stored, "test").differences, IsEmpty());
  series["verdict"] = "diverges";
  EXPECT_THAT(check_report(stored, "test").differences, ElementsAre(HasSubstr("verdict")));
  series.erase("precision");
  EXPECT_THAT(check_report(stored, "test").differences, IsEmpty());
  EXPECT_THAT(check_report(stored, "test").corrections, ElementsAre(HasSubstr("diverges")));
  series["verdict"] = "converges";
  EXPECT_THAT(check_report(stored, "test").differences, ElementsAre(HasSubstr("verdict")));
}

TEST(StreamedSolve, GivesWhatTheWholeReportGives) {
  for (const char* more : {R"("points": 3000)", R"("precision": "quad", "at": ["pi", 1])"}) {
    const Request request = request_for("solve", "tsglm5", "oscillator", more);
    const SolveOutput output(request);
    const auto written = [&](void (SolveOutput::*write)(const Sink&) const) {
      std::string text;
      (output.*write)([&](std::string_view piece) { text += piece; });
      return text;
    };
    const Json whole = output.whole();
    ASSERT_EQ(whole["status"], "success");
    EXPECT_EQ(Json::parse(written(&SolveOutput::write_json)), whole);
    EXPECT_EQ(written(&SolveOutput::write_csv), report_csv(whole));
    EXPECT_EQ(written(&SolveOutput::write_text), report_text(whole, Detail::full));
  }
}

}  // namespace
}  // namespace rfde::detail
