// The files that version 1.0.0 read and wrote, given to the present command.
#include "command_fixture.hpp"

#include <cmath>
#include <map>
#include <set>

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const fs::path stored = RFDE_SOURCE_DIR "/compatibility/stored";

/// The reports of inputs/studies.json, in its order.
const std::vector<std::string> of_the_study_file{
    "solve-adaptive", "solve-fixed", "solve-quad", "order",    "order-local", "order-over-breaks",
    "stiff",          "longrun",     "work",       "analysis", "analyze-11"};

Json load(const fs::path& file) { return Json::parse(std::ifstream(file)); }

/// Each field as its path and type, such as ".series[].verdict: string". A null has any type.
void collect_fields(const Json& json, const std::string& path, std::set<std::string>& fields) {
  fields.insert(path);
  if (!json.is_null()) fields.insert(path + ": " + json.type_name());
  if (!json.is_structured()) return;
  for (const auto& item : json.items()) {
    collect_fields(item.value(), path + (json.is_array() ? "[]" : "." + item.key()), fields);
  }
}

/// `rfde check` passes over timings, fits, words and provenance. This does not.
std::set<std::string> lost_fields(const std::string& stored_file, const Json& fresh) {
  std::set<std::string> lost;
  std::set<std::string> present;
  collect_fields(load(stored / stored_file), "", lost);
  collect_fields(fresh, "", present);
  for (const std::string& field : present) lost.erase(field);
  return lost;
}

/// Works on copies: the inputs in its folder, and the reports in reports/ there.
class ReleasedFiles : public CommandFixture {
 protected:
  void SetUp() override {
    CommandFixture::SetUp();
    fs::copy(stored / "inputs", folder);
    fs::copy(stored / "reports", folder / "reports");
  }

  Json report(const std::string& arguments, int status = 0) const {
    const Result result = rfde(arguments + " --json");
    EXPECT_EQ(result.status, status) << arguments << '\n' << result.err;
    return result.json();
  }
};

class ReleasedReport : public ReleasedFiles, public ::testing::WithParamInterface<std::string> {};

TEST_P(ReleasedReport, Reproduces) {
  const Result result = rfde("check reports/" + GetParam() + ".json");
  EXPECT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.out, HasSubstr(": reproduced"));
}

std::vector<std::string> reports_that_run_again() {
  std::vector<std::string> names = of_the_study_file;
  names.insert(names.end(), {"solve-failed", "methods", "problems"});
  return names;
}

INSTANTIATE_TEST_SUITE_P(Compatibility, ReleasedReport,
                         ::testing::ValuesIn(reports_that_run_again()), [](const auto& test) {
                           std::string name = test.param;
                           std::replace(name.begin(), name.end(), '-', '_');
                           return name;
                         });

TEST_F(ReleasedFiles, ReportsAreRedrawnWithTheirData) {
  // The start of each CSV file's last row, as version 1.0.0 wrote it.
  const std::map<std::string, std::string> rows{
      {"analysis", "every-key,2,2,exact,2,2,2,2,-0.03333333333333333,strong,-0.1"},
      {"analyze-11", "maset2,2,2,exact,2,2,1,1,0.08333333333333333,strong,0,2,0,1,0"},
      {"bench", "peers,log-state,odeint,1e-10,failed,,,"},
      {"longrun", "tsglm4,forced-feedback,40,0.1,grows,1.30808,4,1.0123e-06"},
      {"methods", "maset5,11,11,false,5,5,1,strong,\"Class of Maset"},
      {"order-local", "tsglm4,sine,converges,3.99871,3.99871,400,0.05,12,success"},
      {"order-over-breaks", "maset2,history-jumps,inconclusive,,,407,0.014742014742014743,814"},
      {"order", "every-key,sine,converges,1.99535,1.99535,800,0.025,1600,success"},
      {"problems", "terminating,x' = 5 - x(t - 2 - x^2),state-dependent,1,false"},
      {"solve-adaptive", "0.5,0.47942553860420467,2,-0.4794255386042039,0.5000000000000021"},
      {"solve-failed", "1,0.999999999999978"},
      {"solve-fixed", "2,0.90929981750839,2.5,-0.9092985001594668,1.9999999999999956"},
      {"solve-quad", "1,0.841470984807896506652440745347808"},
      {"stiff", "stiffness,maset2,stiff-sine,,,,50,0.2,100,success,0.00985529044303"},
      {"work", "tsglm5,sine,594,0.03367003367003367,2386,success,1.59939506084e-10"}};
  const Result result = rfde("report reports --out drawn");
  ASSERT_EQ(result.status, 0) << result.err;
  for (const auto& [name, row] : rows) {
    EXPECT_THAT(read("drawn/" + name + ".csv"), HasSubstr("\n" + row)) << name;
    EXPECT_THAT(read("drawn/" + name + ".tex"), HasSubstr("\\begin{tabular}")) << name;
  }
  const std::string page = read("drawn/index.html");
  for (const char* words : {"An adaptive solve", "tsglm5 on sine (5.00, proved 5)", "odeint"}) {
    EXPECT_NE(page.find(words), std::string::npos) << words;
  }
  const bool has_gnuplot = shell("gnuplot --version").status == 0;
  for (const std::string figure :
       {"analysis-delay-every-key-2", "analysis-region", "analyze-11-region", "bench-maset-1e-10",
        "bench-peers-1e-10", "bench-ratios", "longrun", "order-local", "order-over-breaks", "order",
        "solve-adaptive", "solve-failed", "solve-fixed", "solve-quad", "stiff-stiffness", "stiff",
        "work-time", "work"}) {
    EXPECT_THAT(read("drawn/" + figure + ".gp"), HasSubstr("plot")) << figure;
    EXPECT_EQ(read("drawn/" + figure + ".svg").find("</svg>") != std::string::npos, has_gnuplot)
        << figure;
  }
}

TEST_F(ReleasedFiles, TheStudyFileMeansTheSameAndGivesEveryField) {
  const Json run = report("run studies.json --out out");
  EXPECT_THAT(lost_fields("outcomes/run.json", run), IsEmpty());
  EXPECT_EQ(run.at("reports"), load(stored / "outcomes/run.json").at("reports"));
  for (const std::string& name : of_the_study_file) {
    SCOPED_TRACE(name);
    const std::string file = "reports/" + name + ".json";
    const Json fresh = load(folder / "out" / (name + ".json"));
    EXPECT_THAT(lost_fields(file, fresh), IsEmpty());
    const Json request = load(stored / file).at("provenance").at("request");
    for (const auto& item : request.items()) {
      EXPECT_EQ(fresh.at("provenance").at("request").at(item.key()), item.value()) << item.key();
    }
  }
}

TEST_F(ReleasedFiles, TheOtherCommandsGiveEveryField) {
  const std::vector<std::tuple<std::string, std::string, int>> cases{
      {"reports/solve-failed.json", "solve failing.json --steps 20 --points 5", 1},
      {"reports/methods.json", "methods", 0},
      {"reports/problems.json", "problems", 0},
      {"outcomes/check.json", "check reports/order.json", 0},
      {"outcomes/design.json", "design --stages 1 --order 2 --starts 2 --out new.json", 0},
      {"outcomes/design-failed.json", "design --stages 2 --order 6 --out none.json", 1}};
  for (const auto& [file, arguments, status] : cases) {
    EXPECT_THAT(lost_fields(file, report(arguments, status)), IsEmpty()) << file;
  }
}

#ifdef RFDE_BENCH_REPORT
TEST_F(ReleasedFiles, TheBenchmarkReportHasEveryField) {
  ASSERT_EQ(shell("'" RFDE_BENCH_REPORT "' bench.json timings.json").status, 0);
  EXPECT_THAT(lost_fields("reports/bench.json", load(folder / "bench.json")), IsEmpty());
}
#endif

TEST_F(ReleasedFiles, TheModelSolvesToItsClosedForm) {
  const Json solved = report("solve model.json --rtol 1e-11 --set dose=4 --at 0,2");
  EXPECT_EQ(solved.at("problem"), "every-key");
  EXPECT_EQ(solved.at("components"), Json({"x", "y", "area", "clock"}));
  EXPECT_EQ(solved.at("x").at(0), Json({0, 2, 0, 0}));
  const std::vector<double> exact{std::sin(2), 4, -std::sin(2), 2};
  EXPECT_THAT(solved.at("x").at(1).get<std::vector<double>>(),
              ::testing::Pointwise(::testing::DoubleNear(1e-9), exact));
  // Only `jumps` tells of this one.
  EXPECT_EQ(solved.at("breaking_points").at(0).at("t"), 0.25);

  const Json series = report("order --method maset2 --problem model.json").at("series").at(0);
  EXPECT_EQ(series.at("reference").at("kind"), "exact");
  EXPECT_NEAR(series.at("observed_order").at("uniform"), 2, 0.1);
}

TEST_F(ReleasedFiles, ExpressionsKeepTheirValues) {
  const std::vector<double> x = report("solve expressions.json").at("x_end");
  EXPECT_EQ(x.size(), 11U);
  EXPECT_THAT(x, ::testing::Each(::testing::DoubleNear(1, 1e-12)));
}

TEST_F(ReleasedFiles, TheMethodsKeepTheirCoefficients) {
  const Json analysis = report("analyze method.json");
  EXPECT_EQ(analysis.at("method"), "every-key");
  EXPECT_EQ(analysis.at("source"), "Made for the compatibility tests");
  EXPECT_EQ(analysis.at("c"), Json({0, 0.5}));
  EXPECT_EQ(analysis.at("uniform_order"), 2);
  EXPECT_EQ(analysis.at("uniform_stage_order"), 2);
  EXPECT_EQ(analysis.at("parasitic_root"), -0.1);
  EXPECT_EQ(analysis.at("error_constant").at("text"), "-1/30");
  EXPECT_EQ(report("analyze designed.json").at("uniform_order"), 2);
}

}  // namespace
}  // namespace rfde::detail
