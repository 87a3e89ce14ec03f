// Reports: their schema, their independence of threads, and checking them.
#include <rfde/detail/child_process.hpp>
#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/report.hpp>

#include "support.hpp"

#include <nlohmann/json.hpp>

#include <cstdlib>
#include <fstream>

namespace rfde::detail {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

/// Empty if all reports are valid. The validator is slow to start, so it takes them together.
std::string schema_errors(const std::vector<Json>& reports) {
  std::string folder = (std::filesystem::temp_directory_path() / "rfde-schema-XXXXXX").string();
  if (mkdtemp(folder.data()) == nullptr) return "no temporary folder";
  std::vector<std::string> arguments;
  for (const Json& report : reports) {
    const std::string file = fmt::format("{}/{}.json", folder, arguments.size());
    std::ofstream(file) << json_text(report);
    arguments.insert(arguments.end(), {"-i", file});
  }
  arguments.emplace_back(RFDE_SOURCE_DIR "/results/schema/report.schema.json");
  // The system's own comes first: one in PATH may belong to a Python that lacks the module.
  auto result = run_child("/usr/bin/jsonschema", arguments, "");
  if (!result) result = run_child("jsonschema", arguments, "");
  std::filesystem::remove_all(folder);
  if (!result) return "jsonschema was not found; install it (Debian: python3-jsonschema)";
  return result->status == 0 ? "" : "invalid\n" + result->errors;
}

Json stored(const Request& request) { return Json::parse(json_text(run_study(request))); }

std::vector<Request> sample_requests() {
  const std::string method = embedded("{'name': 'euler', 'c': [0], 'A': [[]], 'b': ['alpha']}");
  const std::string model = embedded(
      "{'parameters': {'k': 1}, 'equations': {'x': '-k * x(t - 1)'}, 'history': {'x': 1}, "
      "'interval': [0, 5]}");
  return {
      request_for("order", R"(["tsglm5", "tsglm5-printed"])", R"(["sine", "four-delays"])"),
      request_for("order", method, model,
                  R"("set": {"k": "1/2"}, "until": "pi", "steps": [20, 40, 80])"),
      request_for("order", "tsglm4", "sine", R"("local": true, "steps": [1, 100, 200, 400])"),
      request_for("order", "maset2", "terminating"),
      request_for("stiff", "tsglm5", "stiff-sine",
                  R"("steps": [50, 100, 200], "z-values": [-0.1, -9])"),
      request_for("stiff", "sdirk4", "stiff-sine",
                  R"("z": -1e6, "steps": [10, 20, 40], "z-values": -9)"),
      request_for("solve", "auto", "robertson", R"("points": 3)"),
      request_for("sweep", "auto", "mackey-glass",
                  R"("vary": "tau=-1:9:3", "until": 200, "verify": true)"),
      request_for("work", "maset4", "log-state", R"("tolerances": [1e-4, 1e-6, 1e-8, 1e-30])"),
      request_for("longrun", R"(["tsglm4", "tsglm5-printed"])", "forced-feedback"),
      request_for("solve", "maset4", "oscillator", R"("precision": "quad", "at": ["pi", 1])"),
      request_for("solve", "tsglm5", "terminating", R"("points": 5)"),
      read_request(parse_json(
          R"({"study": "analyze", "method": "tsglm4", "ratio": 2, "point": [0, -1]})", "test")),
      read_request(parse_json(
          R"({"study": "analyze", "method": ["maset1", "tsglm5-printed", "gauss-3"]})", "test"))};
}

/// Failed solves follow the schema and reproduce too. So each sample must hold a solve that got to
/// its end, which on `terminating` is where the solution stops.
void expect_solved(const Request& request, const Json& report) {
  if (request.study == "analyze") return;
  if (request.problems.at(0).label == "terminating") {
    EXPECT_THAT(failures(report), ElementsAre(HasSubstr("t = 1.033")));
    return;
  }
  const char* status = request.study == "solve"     ? "/status"
                       : request.study == "sweep"   ? "/runs/2/status"
                       : request.study == "longrun" ? "/curves/0/status"
                                                    : "/series/0/runs/2/status";
  EXPECT_EQ(report.at(Json::json_pointer(status)), "success");
}

TEST(Reports, FollowTheSchemaAndReproduceWithAnyThreadCount) {
  std::vector<Json> reports{methods_report(), problems_report()};
  for (const Request& request : sample_requests()) {
    SCOPED_TRACE(json_text(request_json(request)));
    limit_threads(1);
    const Json report = stored(request);
    expect_solved(request, report);
    reports.push_back(report);
    EXPECT_THAT(report_text(report, Detail::full), HasSubstr(request.methods[0].label));
    limit_threads(0);
    const Comparison comparison = check_report(report, "test");
    EXPECT_TRUE(comparison.strict);
    EXPECT_THAT(comparison.differences, IsEmpty());
  }
  EXPECT_EQ(schema_errors(reports), "");
}

TEST(Reports, RememberWhetherTheMethodWasNamed) {
  const auto is_named_again = [](const std::string& members) {
    const Request request =
        read_request(parse_json(R"({"problem": "sine", )" + members + "}", "test"));
    const Request again = read_request(parse_json(json_text(request_json(request)), "test"));
    EXPECT_EQ(again.methods.at(0).label, request.methods.at(0).label);
    return MethodData::is_named(again.methods.at(0).method);
  };
  EXPECT_FALSE(is_named_again(R"("study": "solve")"));
  EXPECT_FALSE(is_named_again(R"("study": "work")"));
  EXPECT_FALSE(is_named_again(R"("study": "work", "method": ["auto", "tsglm8-opt"])"));
  EXPECT_TRUE(is_named_again(R"("study": "solve", "method": "tsglm8-opt")"));
  EXPECT_TRUE(is_named_again(R"("study": "solve", "steps": 10)"));
}

TEST(Reports, TheSchemaRefusesDamage) {
  const Json report = stored(request_for("order", "maset2", "sine", R"("steps": 10)"));
  Json damaged = report;
  damaged["series"][0]["verdict"] = "fine";
  EXPECT_THAT(schema_errors({report, damaged}), HasSubstr("'fine' is not one of"));
  damaged = report;
  damaged["series"][0]["runs"][0]["error"].erase("uniform");
  EXPECT_THAT(schema_errors({report, damaged}), HasSubstr("'uniform' is a required"));
  damaged = report;
  damaged["provenance"].erase("commit");
  EXPECT_THAT(schema_errors({report, damaged}), HasSubstr("'commit' is a required"));
}

/// What a check says after the number at `pointer` was multiplied by `factor`.
std::vector<std::string> after_scaling(const Json& report, const char* pointer, double factor,
                                       bool same_build) {
  Json changed = report;
  Json& value = changed.at(Json::json_pointer(pointer));
  value = value.get<double>() * factor;
  if (!same_build) changed["provenance"]["compiler"] = "another";
  return compare_reports(changed, report).differences;
}

TEST(Check, AllowsForRoundingOnlyBetweenBuilds) {
  const Json order = stored(request_for("order", "tsglm5", "sine", R"("steps": [50, 100, 200])"));
  const char* error = "/series/0/runs/1/error/uniform";
  EXPECT_THAT(after_scaling(order, error, 1 + 1e-9, true),
              ElementsAre(HasSubstr("series[0].runs[1].error.uniform")));
  EXPECT_THAT(after_scaling(order, error, 1 + 1e-9, false), IsEmpty());
  EXPECT_EQ(after_scaling(order, error, 1.001, false).size(), 1U);
  EXPECT_EQ(after_scaling(order, "/series/0/observed_order/uniform", 0.9, false).size(), 1U);

  const Json work = stored(request_for("work", "tsglm5", "sine", R"("tolerances": [1e-6, 1e-8])"));
  EXPECT_THAT(after_scaling(work, "/series/0/runs/1/seconds", 100, true), IsEmpty());
  EXPECT_THAT(after_scaling(work, "/series/0/runs/1/evaluations", 1.03, false), IsEmpty());
  EXPECT_EQ(after_scaling(work, "/series/0/runs/1/evaluations", 1.5, false).size(), 1U);
  EXPECT_EQ(after_scaling(work, error, 100, false).size(), 1U);

  const Json solve = stored(request_for("solve", "tsglm5", "sine", R"("rtol": 1e-9, "at": 2)"));
  EXPECT_THAT(after_scaling(solve, "/x/0/0", 1 + 1e-9, false), IsEmpty());
  EXPECT_EQ(after_scaling(solve, "/x/0/0", 1 + 1e-6, false).size(), 1U);
}

// That these are reproduced is tested through the command: see CMakeLists.txt.
TEST(Reports, TheReferenceRunFollowsTheSchemaAndTheStudyFile) {
  const auto studies = read_study_file(std::string(own_study_file()), "paper.json", {});
  EXPECT_FALSE(studies.empty());
  std::vector<Json> reports;
  for (const PlannedStudy& study : studies) {
    SCOPED_TRACE(study.name);
    const Json report = read_report(RFDE_SOURCE_DIR "/results/reference/" + study.name + ".json");
    reports.push_back(report);
    EXPECT_EQ(report["provenance"]["request"], request_json(study.request));
  }
  EXPECT_EQ(schema_errors(reports), "");
}

}  // namespace
}  // namespace rfde::detail
