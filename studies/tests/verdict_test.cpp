// Verdicts that are easy to get wrong, and that every output words the stored one.
#include "command_fixture.hpp"
#include "support.hpp"

#include <cmath>

namespace rfde::detail {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

const std::string hutchinson =
    "{'equations': {'x': '1.8 * x * (1 - x(t - 1))'}, 'history': {'x': 0.1}, 'interval': [0, 30]}";
const std::string relay =
    "{'equations': {'x': '-0.3*x - sign(x(t - 1))'}, 'history': {'x': 1}, 'interval': [0, 10]}";

Standing standing(const Series& series) { return series.fits.at(Measure::uniform).standing; }

TEST(Verdicts, ASweepGoesOnInQuadOnlyIfItMustAndMay) {
  const Series wide = order_series("tsglm8-opt", "sine");
  EXPECT_TRUE(wide.quad);
  EXPECT_NEAR(uniform_order(wide), 8, 0.15);
  EXPECT_EQ(standing(wide), Standing::as_proved);
  for (const Series& narrow : {order_series("tsglm8-opt", "sine", R"("precision": "double")"),
                               order_series("maset2", "sine")}) {
    EXPECT_FALSE(narrow.quad);
    EXPECT_TRUE(narrow.runs.back().ok());
  }
}

TEST(Verdicts, AHigherOrderIsToldFromALeadingTermThatHasNotTakenOver) {
  const Series simpson = order_series("maset3", "linear-unit");
  EXPECT_EQ(standing(simpson), Standing::higher);
  EXPECT_LT(simpson.fits.at(Measure::uniform).uncertainty, 0.1);

  const Series early = order_series("tsglm5-opt", "history-jumps", R"("steps": [100, 200, 400])");
  EXPECT_NEAR(uniform_order(early), 6, 0.3);
  EXPECT_EQ(standing(early), Standing::transient);
  EXPECT_GE(early.fits.at(Measure::uniform).uncertainty, uniform_order(early) - 5);
}

TEST(Verdicts, ShortPiecesBetweenBreakingPointsDoNotMakeAMethodExact) {
  const Series series = order_series("tsglm8-opt", embedded(relay));
  EXPECT_EQ(series.verdict, Verdict::converges);
  EXPECT_GT(uniform_order(series), 8 - order_margin);
  for (std::size_t i = 1; i < series.runs.size(); ++i)
    EXPECT_LT(series.runs[i].h, series.runs[i - 1].h);
  const Series narrow = order_series("tsglm8-opt", embedded(relay), R"("precision": "double")");
  expect_finished(narrow.runs);
  EXPECT_EQ(narrow.verdict, Verdict::inconclusive);
}

TEST(Verdicts, ARepeatedMeshIsOneRow) {
  const Series series = order_series("maset2", "four-delays", R"("steps": [6, 8, 10, 20, 40])");
  expect_finished(series.runs);
  EXPECT_EQ(series.runs.size(), 3U);
  EXPECT_THAT(series.note, HasSubstr("left out: 8, 10"));
}

TEST(Verdicts, FailingInTheFirstStepIsNoDivergence) {
  const Series series = order_series("tsglm5-printed", "neves-system", R"("steps": [10, 14, 20])");
  ASSERT_EQ(series.runs.size(), 3U);
  for (const auto& run : series.runs) EXPECT_EQ(run.steps_taken, 0U);
  EXPECT_EQ(series.verdict, Verdict::inconclusive);
  EXPECT_THAT(series.note, HasSubstr("first step"));
}

TEST(Verdicts, AFewStableRunsGiveNoOrderToAnUnstableSweep) {
  const Series series =
      stiff_study(request_for("stiff", "tsglm5", "stiff-sine", R"("z": -0.3, "z-values": -0.1)"))
          .at(0);
  EXPECT_EQ(series.verdict, Verdict::unstable);
  EXPECT_TRUE(std::isnan(uniform_order(series)));
}

TEST(Verdicts, AnErrorThatOutrunsAnyExponentialGrows) {
  const ErrorCurve curve =
      longrun_study(request_for("longrun", "tsglm4", embedded(hutchinson), R"("until": 100)"))
          .at(0);
  EXPECT_GT(*std::max_element(curve.error.begin(), curve.error.end()), 1e100);
  EXPECT_EQ(curve.growth.verdict, "grows");
}

class EveryOutput : public CommandFixture {
 protected:
  /// Runs the study, and returns the terminal's summary, the CSV file, the LaTeX table, the page's
  /// findings and the page's first table.
  std::vector<std::string> outputs(const std::string& arguments) {
    std::filesystem::remove_all(folder / "out");
    // Without gnuplot no time goes into figures.
    const Result result = rfde(arguments + " --out out", "PATH=/nowhere");
    EXPECT_EQ(result.status, 0) << result.err;
    const std::string stem = "out/" + arguments.substr(0, arguments.find(' '));
    report = Json::parse(read(stem + ".json"));
    const std::string page = read("out/index.html");
    const std::size_t body = page.find("<body");
    const std::size_t table = page.find("<table");
    return {result.out.substr(result.out.rfind("\n\n")), read(stem + ".csv"), read(stem + ".tex"),
            page.substr(body, table - body), page.substr(table, page.find("</table>") - table)};
  }

  static void expect_only(const std::vector<std::string>& texts, const std::string& word,
                          const std::vector<std::string>& all_words) {
    for (const std::string& text : texts) {
      EXPECT_THAT(text, HasSubstr(word));
      for (const std::string& other : all_words) {
        if (other != word) {
          EXPECT_THAT(text, Not(HasSubstr(other)));
        }
      }
    }
  }

  Json report;
};

TEST_F(EveryOutput, WordsTheStoredVerdictOfASeries) {
  const std::vector<std::array<std::string, 3>> cases{
      {"verdict", "diverges", "order --method tsglm5-printed --problem neves-system"},
      {"verdict", "exact", "order --method maset5 --problem four-delays"},
      {"verdict", "inconclusive", "order --method maset2 --problem sine --steps 50,100"},
      {"verdict", "unstable", "stiff --method tsglm5 --z -0.3 --z-values -0.1"},
      {"standing", "higher", "order --method maset3 --problem linear-unit"},
      {"standing", "transient",
       "order --method tsglm5-opt --problem history-jumps --steps 100,200,400"},
      {"standing", "lower", "order --method maset5 --problem log-state --ignore-breaks"}};
  for (const auto& [field, word, arguments] : cases) {
    SCOPED_TRACE(arguments);
    const std::vector<std::string> texts = outputs(arguments);
    EXPECT_EQ(report.at("series").at(0).at(field), word);
    expect_only(texts, word, {"diverges", "inconclusive", "unstable", "transient", "unsettled"});
  }
  const std::vector<std::string> texts = outputs("order --method maset2 --problem sine");
  EXPECT_EQ(report["series"][0]["verdict"], "converges");
  EXPECT_THAT(texts[1], HasSubstr(",converges,"));
  const double order = report["series"][0]["observed_order"]["uniform"];
  for (const std::size_t i : {0, 2, 3, 4})
    EXPECT_THAT(texts[i], HasSubstr(fmt::format("{:.2f}", order)));
}

TEST_F(EveryOutput, WordsTheStoredVerdictOfALongRun) {
  const std::vector<std::array<std::string, 2>> cases{
      {"grows", "--method tsglm4 --steps 2000"},
      {"bounded", "--method tsglm5 --steps 2000"},
      {"accumulates", "--method maset2 --problem sine --until 100 --steps 2000"},
      {"inconclusive", "--method maset2 --problem sine --until 0.3 --steps 3"}};
  for (const auto& [word, arguments] : cases) {
    SCOPED_TRACE(arguments);
    const std::vector<std::string> texts = outputs("longrun " + arguments);
    EXPECT_EQ(report.at("curves").at(0).at("growth").at("verdict"), word);
    expect_only(texts, word, {"bounded", "accumulates", "inconclusive"});
  }
}

TEST_F(EveryOutput, MarksACostThatIsOnlyABound) {
  const std::vector<std::string> texts =
      outputs("work --method tsglm5 --problem sine --steps 200,400,800,1600");
  const Json& targets = report.at("series").at(0).at("to_reach");
  EXPECT_EQ(targets[0]["reach"]["uniform"], "at_most");
  EXPECT_EQ(targets[1]["reach"]["uniform"], "interpolated");
  const std::string count = report["series"][0]["runs"][0]["evaluations"].dump();
  EXPECT_THAT(texts[0], HasSubstr("<= " + count));
  EXPECT_THAT(texts[2], HasSubstr("$\\le$ " + count));
  EXPECT_THAT(texts[4], HasSubstr("≤ " + count));
  for (const std::size_t i : {0, 1, 2, 4}) EXPECT_THAT(texts[i], HasSubstr("converges"));
}

}  // namespace
}  // namespace rfde::detail
