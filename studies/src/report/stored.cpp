// Reads stored reports, and runs them again.
#include <rfde/detail/json_reader.hpp>
#include <rfde/detail/outside_solver.hpp>
#include <rfde/detail/provenance.hpp>
#include <rfde/detail/registry.hpp>

#include <nlohmann/json.hpp>

#include <algorithm>

namespace rfde::detail {

namespace fs = std::filesystem;

namespace {

/// Has each series take the step counts and the precision that it chose when it was stored.
void repeat_choices(const Json& stored, const std::string& label, Request& request) {
  for (const Json& series : stored.value("series", Json::array())) {
    request.keeps_repeats = !series.contains("precision");
    Rerun& rerun = request.reruns.emplace_back();
    rerun.quad = series.value("precision", "double") == "quad";
    if (!request.steps.empty() || !request.tolerances.empty()) continue;
    for (const Json& run : series.at("runs")) {
      const Json& steps = run.at("steps");
      // A local study takes one step, however short.
      if (steps < 1 || (steps > most_study_steps && !request.local) ||
          rerun.steps.size() == most_runs) {
        throw InputError(label + ": the report is damaged: no sweep takes these step counts");
      }
      rerun.steps.push_back(steps);
    }
  }
}

}  // namespace

Json read_report(const fs::path& path) {
  constexpr std::size_t max_report_bytes = std::size_t{1} << 30U;
  const auto fail = [&](const std::string& cause) {
    throw InputError(path.string() + ": " + cause);
  };
  const auto limit_depth = [&](int depth, Json::parse_event_t, Json&) {
    if (depth > max_nesting) fail("brackets are nested too deeply for a report");
    return true;
  };
  Json report;
  try {
    report = Json::parse(read_text_file(path, max_report_bytes), limit_depth, true, true);
  } catch (const Json::exception& error) {
    const std::string cause = error.what();
    fail("this is not valid JSON:" + cause.substr(cause.find(']') + 1, 200));
  }
  const auto field = [&](const char* pointer) {
    const Json::json_pointer place(pointer);
    return report.contains(place) ? report[place] : Json();
  };
  const Json name = field("/schema/name");
  if (!name.is_string() || !name.get<std::string>().starts_with("rfde.")) {
    fail("this is not a report of rfde: it has no 'schema' with a name");
  }
  if (field("/schema/version") != schema_version) {
    fail("the report has version " + field("/schema/version").dump() +
         ", and this release reads version " + std::to_string(schema_version));
  }
  if (!field("/provenance").is_object()) fail("the report has no 'provenance'");
  return report;
}

bool is_input_file(const fs::path& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return false;
  std::string text;
  try {
    text = read_text_file(path);
  } catch (const InputError&) {
    return false;
  }
  const auto has = [&](const char* key) { return text.find(key) != std::string::npos; };
  return !has("\"schema\"") &&
         (has("\"equations\"") || has("\"studies\"") || has("\"c\"") || has("\"command\""));
}

std::vector<fs::path> report_files(const std::vector<std::string>& paths) {
  std::vector<fs::path> files;
  for (const std::string& path : paths) {
    std::error_code error;
    if (!fs::is_directory(path, error)) {
      files.emplace_back(path);
      continue;
    }
    std::vector<fs::path> inside;
    for (const auto& entry : fs::directory_iterator(path, error)) {
      if (entry.path().extension() == ".json" && !is_input_file(entry.path()))
        inside.push_back(entry.path());
    }
    if (inside.empty()) throw InputError(path + ": the folder holds no report");
    std::sort(inside.begin(), inside.end());
    files.insert(files.end(), inside.begin(), inside.end());
  }
  return files;
}

Comparison check_report(const Json& stored, const std::string& label, bool allow_commands) {
  const std::string kind = stored.at("schema").at("name");
  if (kind == "rfde.methods") return compare_reports(stored, methods_report());
  if (kind == "rfde.problems") return compare_reports(stored, problems_report());
  if (study_of(stored) == nullptr) {
    throw InputError(label + ": a report of kind " + kind + " holds no study to run again");
  }
  Json request = stored.at("provenance").at("request");
  // A report that does not say comes from a release that verified no solve.
  if (kind == "rfde.solve" && request.is_object()) request.emplace("no-verify", true);
  const JsonValue entry = parse_json(json_text(request), "the request in " + label);
  Request again = read_request(entry);
  if (!allow_commands) refuse_commands(again, label);
  if (!is_of_this_build(stored)) repeat_choices(stored, label, again);
  return compare_reports(stored, run_study(again));
}

}  // namespace rfde::detail
