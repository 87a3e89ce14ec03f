// The command, as a user runs it.
#include <rfde/detail/json.hpp>

#include "command_fixture.hpp"

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

class TheCommand : public CommandFixture {
 protected:
  const std::string model =
      R"json({"equations": {"x": "-x(t - 1)", "y": "x"}, "history": {"x": 1, "y": 0}, "interval": [0, 2]})json";
};

TEST_F(TheCommand, HasHelpWithAnExampleForEveryCommand) {
  for (const std::string name :
       {"solve", "sweep", "methods", "problems", "order", "stiff", "longrun", "work", "analyze",
        "run", "report", "check", "compare"}) {
    EXPECT_THAT(rfde("--help").out, HasSubstr("\n  " + name + " "));
    const Result help = rfde(name + " --help");
    EXPECT_EQ(help.status, 0);
    EXPECT_THAT(help.out, HasSubstr("Example:\n  rfde " + name));
  }
}

TEST_F(TheCommand, KeepsWarningsOutOfItsJson) {
  const Result result =
      rfde("order --method tsglm5-printed,tsglm4 --problem sine --steps 100,200,400 --json");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.err, HasSubstr("warning"));
  const Json series = result.json().at("series");
  EXPECT_EQ(series[0]["verdict"], "diverges");
  EXPECT_TRUE(series[0]["observed_order"]["uniform"].is_null());
  EXPECT_TRUE(series[0]["runs"][2]["error"]["uniform"].is_null());
  EXPECT_EQ(series[0]["runs"][2]["status"], "non_finite");
  EXPECT_NEAR(series[1]["observed_order"]["discrete"].get<double>(), 4, 0.3);
}

TEST_F(TheCommand, AnalyzesAMethod) {
  const Json report = rfde("analyze tsglm4 --json").json();
  EXPECT_EQ(report["uniform_order"], 4);
  EXPECT_EQ(report["uniform_stage_order"], 3);
  EXPECT_EQ(report["zero_stability"], "weak");
  EXPECT_EQ(report["parasitic_root"], -1);
  EXPECT_EQ(report["real_stability_interval"], 1);
  EXPECT_THAT(rfde("analyze tsglm4").out, HasSubstr("Gamma_5(1) = 1/90"));
}

TEST_F(TheCommand, SolvesAModelAtChosenTimes) {
  write("a, b é.json", model);
  const Result result =
      rfde("solve 'a, b é.json' --at 2,1/2 --rtol 1e-10 --atol 1e-10,1e-12 --csv x.csv --json");
  ASSERT_EQ(result.status, 0) << result.err;
  const Json report = result.json();
  EXPECT_EQ(report["t"], Json({2, 0.5}));
  EXPECT_NEAR(report["x"][0][0].get<double>(), -0.5, 1e-9);
  EXPECT_NEAR(report["x"][1][1].get<double>(), 0.375, 1e-9);
  EXPECT_THAT(read("x.csv"), HasSubstr("t,x,y"));
  EXPECT_THAT(rfde("solve sine --precision quad --rtol 1e-22 --at 1").out,
              HasSubstr("0.8414709848078965066"));
}

TEST_F(TheCommand, PrintsThePartOfASolutionThatExists) {
  const Result result = rfde("solve terminating --json");
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, HasSubstr("1.033"));
  EXPECT_NEAR(result.json()["t_end"].get<double>(), 125.0 / 121, 1e-4);
  EXPECT_EQ(result.json()["t"].back(), result.json()["t_end"]);
  EXPECT_THAT(rfde("solve terminating --at 0.5,2").out, HasSubstr("-2.5"));
}

TEST_F(TheCommand, RefusesBadInputByName) {
  write("model.json", model);
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "Usage"},
      {"oder", "did you mean 'order'"},
      {"order --method tsglm5", "--problem"},
      {"order --problem sine --step 5", "did you mean '--steps'"},
      {"order --problem sine --steps 0", "whole number"},
      {"order --problem sine --steps 2.5", "whole number"},
      {"order --problem sine --steps 10,,20", "empty"},
      {"order --problem sine --steps 10 20", "unexpected argument '20'"},
      {"order --problem sine --precision half", "double, quad"},
      {"order --problem sine --method tsglm55", "tsglm5"},
      {"order --problem mackey-glass --local", "exact solution"},
      {"order --problem sine --threads 0", "--threads"},
      {"order --problem sine --solver model.json", "unknown key"},
      {"order --problem sine --time-limit 5", "needs 'solver'"},
      {"order --problem sine --method maset2 --group maset2,maset3", "not among the methods"},
      {"stiff --z 0.2", "negative"},
      {"work --problem sine --steps 10 --tolerances 1e-3", "cannot be combined"},
      {"solve", "problem"},
      {"solve sine --rtol -1", "--rtol"},
      {"solve sine --rtol 1e-3,1e-4", "rtol"},
      {"solve sine --at 21", "outside the interval"},
      {"solve sine --until 0,5", "--until"},
      {"solve stiff-sine --set K=1", "there are L"},
      {"solve stiff-sine --set L=2,5", "comma"},
      {"solve sine --csv nowhere/x.csv", "no folder"},
      {"solve model.json --csv model.json", "overwrite"},
      {"analyze tsglm4 --point 0,1", "ratio"},
      {"run model.json --out out", "equations"},
      {"check model.json", "not a report"},
      {"report missing.json", "missing.json"}};
  for (const auto& [arguments, words] : cases) {
    const Result result = rfde(arguments);
    EXPECT_EQ(result.status, 2) << arguments;
    EXPECT_EQ(result.out, "") << arguments;
    EXPECT_THAT(result.err, HasSubstr(words)) << arguments;
  }
  EXPECT_EQ(read("model.json"), model);
}

TEST_F(TheCommand, RunsAStudyFileAndChecksItWithoutItsInputs) {
  fs::create_directory(folder / "in");
  write("in/model.json", model);
  write("in/studies.json", R"({"studies": [ // a comment
    {"name": "my order", "study": "order", "method": "maset2", "problem": "model.json", "steps": [10, 20, 40]}]})");
  const Result run = rfde("run in/studies.json --out out");
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.out, HasSubstr("maset2"));
  fs::remove_all(folder / "in");
  EXPECT_EQ(rfde("check out").status, 0);

  EXPECT_EQ(rfde("report out --out again --json").json()["reports"], Json({"my order.json"}));
  EXPECT_THAT(read("again/index.html"), HasSubstr("maset2"));

  Json report = Json::parse(read("out/my order.json"));
  report["series"][0]["runs"][2]["evaluations"] = 7;
  write("changed.json", report.dump());
  const Result check = rfde("check changed.json");
  EXPECT_EQ(check.status, 1);
  EXPECT_THAT(check.out, HasSubstr("series[0].runs[2].evaluations: stored 7, now 80"));

  report["series"][0].erase("observed_order");
  write("damaged.json", report.dump());
  EXPECT_EQ(rfde("report damaged.json").status, 2);
}

TEST_F(TheCommand, NamesThePlaceOfAFaultInAStudyFile) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"("study": "order", "problem": "sine", "stesp": 5)", "did you mean 'steps'"},
      {R"("study": "order", "problem": "sine", "steps": [5, -1])", "whole number"},
      {R"("study": "order", "problem": "sin")", "sine"},
      {R"("study": "order")", "problem"},
      {R"("study": "odrer")", "did you mean 'order'"},
      {R"("study": "solve", "problem": "sine", "at": [0,5, 1,5])", "comma"},
      {R"("study": "solve", "problem": "sine", "name": "../up")", "cannot name files"}};
  for (const auto& [entry, words] : cases) {
    write("studies.json", "{\"studies\": [\n{" + entry + "}]}");
    const Result result = rfde("run studies.json --out out");
    EXPECT_EQ(result.status, 2) << entry;
    EXPECT_THAT(result.err, HasSubstr("studies.json: line 2")) << entry;
    EXPECT_THAT(result.err, HasSubstr(words)) << entry;
    EXPECT_FALSE(fs::exists(folder / "out"));
  }
}

TEST_F(TheCommand, NeverOverwritesAModelWithAReport) {
  write("m.json", model);
  write("studies.json", R"({"studies": [{"name": "m", "study": "solve", "problem": "m.json"}]})");
  EXPECT_EQ(rfde("run studies.json --out .").status, 2);
  EXPECT_EQ(read("m.json"), model);
  // Under another name the report may stand beside its inputs.
  ASSERT_EQ(rfde("solve m.json --out .").status, 0);
  EXPECT_EQ(rfde("check . --json").json()["reports"].size(), 1U);
}

}  // namespace
}  // namespace rfde::detail
