// Tables, figures and the page, from small reports written out here.
#include <rfde/detail/input_text.hpp>
#include <rfde/detail/render.hpp>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <map>
#include <set>

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::Not;

const std::string awkward_name = R"x(=1+1, "é" α_1 & 50% <b>\input{x} `touch hit` @m '' $#~^ ą中)x";

Json report_of(const std::string& kind, const std::string& body) {
  Json report = Json::parse(body);
  report["schema"] = {{"name", "rfde." + kind}, {"version", 1}};
  return report;
}

/// Errors h^order of a method whose proved order is 4.
Json series_of_order(const std::string& method, const std::string& problem, double order) {
  Json series{{"method", method}, {"problem", problem}, {"verdict", "converges"}};
  series["proved_order"] = {{"uniform", 4}, {"discrete", 4}};
  series["observed_order"] = {{"uniform", order}, {"discrete", order}};
  series["fit"]["uniform"] = {{"slope", order}, {"uncertainty", 0.02}};
  for (const int steps : {8, 2, 4}) {
    const double error = std::pow(1.0 / steps, order);
    series["runs"].push_back({{"steps", steps},
                              {"h", 1.0 / steps},
                              {"evaluations", 2 * steps},
                              {"status", "success"},
                              {"error", {{"uniform", error}, {"discrete", nullptr}}}});
  }
  return series;
}

Json order_report(const std::vector<Json>& series) {
  Json report = report_of("order", "{}");
  report["series"] = series;
  return report;
}

const char* const solve_body =
    R"({"method": "m", "problem": "p", "components": ["-x", "y"], "status": "blow_up",
  "message": "it grows", "t_end": 1, "t": [0, 1], "x": [[0.1, -2], [1e300, null]]})";

class Rendering : public testing::Test {
 protected:
  void SetUp() override { fs::create_directories(folder_); }
  void TearDown() override {
    setenv("PATH", path_.c_str(), 1);
    fs::remove_all(folder_);
  }

  std::vector<std::string> render(const Json& report, const std::string& name = "r") {
    return render_reports({{name, &report}}, folder_);
  }
  std::string file(const std::string& name) { return read_text_file(folder_ / name); }
  bool succeeds(const std::string& command) {
    return std::system(
               fmt::format("cd '{}' && {} >/dev/null 2>&1", folder_.string(), command).c_str()) ==
           0;
  }
  void hide_gnuplot() { setenv("PATH", folder_.c_str(), 1); }

  const fs::path folder_ = fs::temp_directory_path() / fmt::format("rfde render é {}", getpid());
  const std::string path_ = std::getenv("PATH");
};

TEST_F(Rendering, FindingsFollowTheData) {
  hide_gnuplot();
  render(order_report({series_of_order("a", "p", 4), series_of_order("b", "p", 2)}));
  const std::string page = file("index.html");
  EXPECT_THAT(page, HasSubstr("is as proved for a on p (4.00, proved 4)"));
  EXPECT_THAT(page, HasSubstr("is lower than proved for b on p (2.00, proved 4)"));
  EXPECT_LT(page.find("lower than proved"), page.find("<table>"));
  EXPECT_THAT(file("r.tex"), HasSubstr("b & p & 4 & 2.00 $\\pm$ 0.02"));
  EXPECT_THAT(file("r-details.tex"), HasSubstr("1.56$\\times$10\\textsuperscript{$-$2}"));
  EXPECT_THAT(file("r.gp"), HasSubstr("'10^{−2}' 1e-2"));
  EXPECT_THAT(file("r.csv"), HasSubstr("\nb,p,converges,2,2,8,0.125,16,success,0.015625,\n"));
  EXPECT_THAT(file("r.gp"), HasSubstr("0.125 0.015625\n0.25 0.0625\n0.5 0.25\n"));
}

TEST_F(Rendering, WithoutGnuplotTheDataIsStillWritten) {
  hide_gnuplot();
  const Json report = report_of("solve", solve_body);
  EXPECT_THAT(render(report), testing::ElementsAre(HasSubstr("gnuplot was not found")));
  EXPECT_EQ(file("r.csv"), "t,'-x,y\n0,0.1,-2\n1,1e+300,\n");
  EXPECT_THAT(file("index.html"), HasSubstr("it grows"));
  EXPECT_FALSE(exists(folder_ / "r.svg"));
  EXPECT_THAT(plot_solution(report, folder_ / "p.svg"), testing::ElementsAre(HasSubstr("gnuplot")));
  EXPECT_THROW(plot_solution(report, folder_ / "p.gif"), std::invalid_argument);
}

TEST_F(Rendering, AFailingGnuplotLeavesEarlierFiguresAlone) {
  hide_gnuplot();
  std::ofstream(folder_ / "gnuplot") << "#!/bin/sh\necho '<svg'; echo 'out of ink' >&2; exit 1\n";
  fs::permissions(folder_ / "gnuplot", fs::perms::owner_all);
  std::ofstream(folder_ / "r.svg") << "earlier";
  EXPECT_THAT(render(report_of("solve", solve_body)), testing::Contains(HasSubstr("out of ink")));
  EXPECT_EQ(file("r.svg"), "earlier");
}

TEST_F(Rendering, ADamagedReportChangesNothing) {
  EXPECT_THROW(render(report_of("order", R"({"series": [{"method": 1}]})")), std::invalid_argument);
  EXPECT_THROW(render(report_of("work", "{}")), std::invalid_argument);
  EXPECT_TRUE(fs::is_empty(folder_));
}

TEST_F(Rendering, NamesStayTextInFiguresCsvAndThePage) {
  if (!succeeds("gnuplot --version")) GTEST_SKIP() << "gnuplot is not installed";
  const std::string stem = "|it's `touch hit`";
  EXPECT_THAT(
      render(order_report({series_of_order(awkward_name, "`touch hit` x_1\n!touch hit", 4)}), stem),
      testing::IsEmpty());
  EXPECT_THAT(file(stem + ".csv"), HasSubstr("\n\"'=1+1, \"\"é\"\" α_1"));
  EXPECT_THAT(file(stem + ".svg"), HasSubstr("`touch hit` x_1 !touch hit"));
  EXPECT_THAT(file("index.html"), HasSubstr("&amp; 50% &lt;b&gt;"));
  EXPECT_THAT(file("index.html"), Not(HasSubstr("<b>")));
  EXPECT_THAT(file("index.html"), HasSubstr("data:image/svg+xml"));

  // The kept script draws the same files again.
  fs::remove(folder_ / (stem + ".pdf"));
  EXPECT_TRUE(succeeds("gnuplot ./*.gp"));
  EXPECT_GT(file_size(folder_ / (stem + ".pdf")), 1000U);
  EXPECT_FALSE(exists(folder_ / "hit"));
}

TEST_F(Rendering, GnuplotDrawsQuotesAndMacrosAsTheyAre) {
  if (!succeeds("gnuplot --version")) GTEST_SKIP() << "gnuplot is not installed";
  for (const std::string name : {"Bob's me@host.org", R"(5" @x '7 `echo a` $1 \n\)", "''' @a #"}) {
    EXPECT_THAT(render(order_report({series_of_order(name, name, 4)})), testing::IsEmpty());
    const std::string svg = file("r.svg");
    const std::string drawn = ">" + name + "</text>";
    EXPECT_LT(svg.find(drawn), svg.rfind(drawn)) << "as the title and in the key: " << name;
    EXPECT_THAT(svg, HasSubstr("id='gpPt5' stroke-width='0.450'"));
  }
}

/// How a script draws each curve of its key.
std::map<std::string, std::string> looks_in(const std::string& script) {
  std::map<std::string, std::string> looks;
  for (std::size_t at = script.find(" title '"); at != std::string::npos;
       at = script.find(" title '", at + 1)) {
    const std::size_t with = script.rfind(" with ", at);
    const std::size_t name = script.find('\'', at) + 1;
    looks[script.substr(name, script.find('\'', name) - name)] = script.substr(with, at - with);
  }
  return looks;
}

TEST_F(Rendering, MethodsShareFiguresByOrderOrAsToldAndKeepTheirLooks) {
  using testing::ElementsAre;
  using testing::Key;
  hide_gnuplot();
  std::vector<Json> series;
  for (const char* name : {"a5", "b4", "c4", "d5", "e1", "f2", "g3", "h4", "i5"}) {
    series.push_back(series_of_order(name, "p", 4));
    series.back()["proved_order"]["discrete"] = name[1] - '0';
  }
  const Json by_order = order_report(series);
  Json told = order_report({series[4], series[8], series[1], series[6]});
  told["groups"] = Json::parse(R"([["i5", "e1"], ["absent"], ["g3", "i5"]])");
  render_reports({{"o", &by_order}, {"t", &told}}, folder_);

  auto looks = looks_in(file("o-1.gp"));
  EXPECT_THAT(looks, ElementsAre(Key("a5"), Key("b4"), Key("c4"), Key("d5"), Key("h4"), Key("i5")));
  looks.merge(looks_in(file("o-2.gp")));
  std::set<std::string> marks;
  for (const auto& look : looks) marks.insert(look.second.substr(look.second.find(" pt ")));
  EXPECT_EQ(marks.size(), series.size());
  const auto same = [&](const std::string& name) { return testing::Pair(name, looks.at(name)); };
  EXPECT_THAT(looks_in(file("t-1.gp")), ElementsAre(same("e1"), same("i5")));
  EXPECT_THAT(looks_in(file("t-2.gp")), ElementsAre(same("g3"), same("i5")));
  EXPECT_THAT(looks_in(file("t-3.gp")), ElementsAre(same("b4")));
}

TEST_F(Rendering, LargeTablesWithAnyNamesCompileAndFitThePage) {
  if (!succeeds("kpsewhich booktabs.sty")) GTEST_SKIP() << "LaTeX with booktabs is not installed";
  std::vector<Json> series;
  series.reserve(600);
  for (int i = 0; i < 600; ++i) {
    series.push_back(series_of_order(fmt::format("[method_{}]", i / 12),
                                     fmt::format("some-problem-{}", i % 12), 4));
  }
  Json awkward = order_report({series_of_order("m", "p", 4)});
  awkward["series"][0]["problem"] = awkward_name;
  std::vector<Json> long_names;
  for (const std::string& name : {std::string(1000, 'W'), std::string(60, 'm'),
                                  awkward_name + awkward_name + "中中中中中中中中中中"}) {
    long_names.push_back(series_of_order(name, name, 4));
    long_names.push_back(series_of_order("m", name, 4));
  }
  hide_gnuplot();
  render(order_report(long_names), "long");
  render(order_report(series), "large");
  render(awkward, "names");
  series.resize(16);
  render(order_report(series), "many");
  setenv("PATH", path_.c_str(), 1);
  std::ofstream(folder_ / "paper.tex")
      << R"(\documentclass{article}\usepackage{booktabs}\begin{document}
    \input{names-details}\input{many-details}\input{many-details}\input{many-details}\input{many-details}\input{large}
    \input{long}\input{long-details}\end{document})";
  ASSERT_TRUE(succeeds("pdflatex -halt-on-error -interaction=batchmode paper.tex"));
  EXPECT_FALSE(succeeds("grep -a -e Overfull -e 'too large' paper.log"));
}

TEST_F(Rendering, TheBenchmarkShowsMissesAndFailures) {
  hide_gnuplot();
  render(report_of("bench", R"({
    "cases": [{"suite": "peers", "problem": "p", "solver": "a", "target_error": 1e-6, "status": "success", "seconds": 2e-5},
              {"suite": "peers", "problem": "p", "solver": "b", "target_error": 1e-6, "status": "failed", "seconds": 1}],
    "ratios": [{"name": "r", "description": "Speed-up", "value": 2.5, "target": 3, "at_least": true, "met": false}]})"));
  EXPECT_THAT(file("index.html"), HasSubstr("Speed-up: 2.5, which misses the target of ≥ 3."));
  EXPECT_THAT(file("index.html"), HasSubstr("<td>20 µs</td><td>failed</td>"));
  EXPECT_TRUE(exists(folder_ / "r-ratios.gp"));
}

}  // namespace
}  // namespace rfde::detail
