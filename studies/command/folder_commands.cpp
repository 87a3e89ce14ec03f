// The commands that work on study files and stored reports: run, report, check and compare.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/outside_solver.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/provenance.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/detail/results_folder.hpp>

#include "command.hpp"
#include "output.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <deque>

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;

/// A stored report may lack a field, or have one of the wrong type.
template <class Use>
auto using_report(const std::string& label, const Use& use) {
  try {
    return use();
  } catch (const Json::exception& error) {
    const std::string cause = error.what();
    throw InputError(label + ": the report is damaged:" + cause.substr(cause.find(']') + 1));
  }
}

std::string summary_text(const NamedReport& named) {
  const std::string title = named.report->value("title", "");
  return fmt::format("== {}{}\n{}\n", printable(named.name),
                     title.empty() ? "" : ": " + printable(title),
                     report_text(*named.report, Detail::summary));
}

void finish_folder(const Arguments& given, const char* command, const fs::path& folder,
                   const std::vector<NamedReport>& reports) {
  render_into(folder, reports, note);
  Json body{{"folder", folder.string()}};
  for (const NamedReport& named : reports) body["reports"].push_back(named.name + ".json");
  print_report(given, make_report("run", body, "double", {{"study", command}}), [&] {
    return fmt::format("Reports, tables and figures: {}\n", (folder / "index.html").string());
  });
}

int run_file(const Arguments& given) {
  const fs::path file = given.text("study");
  const std::vector<PlannedStudy> studies =
      file.empty() ? read_study_file(std::string(own_study_file()), "studies/paper.json", {})
                   : read_study_file(read_text_file(file), file.string(), file.parent_path());
  if (!given.has("out")) given.fail("out", "a folder for the results is needed");
  const fs::path folder = given.text("out");
  std::vector<std::string> names;
  for (const PlannedStudy& study : studies) {
    if (!given.has("allow-commands"))
      refuse_commands(study.request, "the study " + in_quotes(study.name));
    protect_other_files(folder / (study.name + ".json"));
    names.push_back(study.name);
  }
  make_folder(folder);

  int status = exit_done;
  std::deque<Json> reports;
  std::vector<NamedReport> named;
  for (const PlannedStudy& study : studies) {
    Json& report = reports.emplace_back(
        Json{{"schema", nullptr}, {"name", study.name}, {"position", named.size()}});
    if (!study.title.empty()) report["title"] = study.title;
    try {
      const Progress progress(printable(study.name));
      report.update(run_study(study.request));
    } catch (const std::invalid_argument& error) {
      // The other studies are still worth having.
      tell("error", "study " + in_quotes(study.name) + ": " + error.what());
      status = exit_bad_input;
      continue;
    }
    const std::string text = json_text(report);
    store_as(folder, study.name, text, names, note);
    // Drawn from what was stored, exactly as `rfde report` will draw it.
    report = Json::parse(text);
    named.push_back({study.name, &report});
    if (!given.has("json")) print(summary_text(named.back()));
    status = std::max(status, announce(report));
  }
  if (!named.empty()) finish_folder(given, "run", folder, named);
  return status;
}

std::vector<fs::path> given_reports(const Arguments& given) {
  std::vector<std::string> paths;
  for (const Argument& argument : given.all("reports")) paths.push_back(argument.text);
  if (paths.empty()) throw InputError("a report, or a folder of reports, is needed");
  return report_files(paths);
}

int redraw(const Arguments& given) {
  const std::vector<fs::path> files = given_reports(given);
  const fs::path beside = files.front().has_parent_path() ? files.front().parent_path() : ".";
  const fs::path folder = given.text("out", beside.string());
  std::deque<Json> reports;
  std::vector<NamedReport> named;
  std::map<std::string, std::string> summaries;
  for (const fs::path& file : files) {
    named.push_back({file.stem().string(), &reports.emplace_back(read_report(file))});
    const std::string summary =
        using_report(file.string(), [&] { return summary_text(named.back()); });
    if (!summaries.emplace(named.back().name, summary).second) {
      throw InputError("two reports are named " + in_quotes(file.filename().string()));
    }
  }
  sort_by_position(named);

  make_folder(folder);
  for (const NamedReport& one : named) {
    if (!given.has("json")) print(summaries[one.name]);
  }
  using_report("a report", [&] { finish_folder(given, "report", folder, named); });
  return exit_done;
}

std::string comparison_text(const std::string& file, const Comparison& comparison) {
  constexpr std::size_t most_shown = 20;
  const std::vector<std::string>& differences = comparison.differences;
  const char* how = comparison.strict ? "same build, so compared in full"
                                      : "another build, so rounding is allowed for";
  std::string corrections;
  for (const std::string& correction : comparison.corrections)
    corrections += "  CORRECTION: " + printable(correction) + "\n";
  if (differences.empty()) return fmt::format("{}: reproduced ({})\n{}", file, how, corrections);
  std::string text = fmt::format("{}: differs in {} {} ({})\n", file, differences.size(),
                                 differences.size() == 1 ? "place" : "places", how);
  for (std::size_t i = 0; i < std::min(differences.size(), most_shown); ++i) {
    text += "  " + printable(differences[i]) + "\n";
  }
  return text + (differences.size() > most_shown ? "  ... --json lists all\n" : "") + corrections;
}

int check(const Arguments& given) {
  Json body{{"passed", true}, {"reports", Json::array()}};
  const std::vector<fs::path> files = given_reports(given);
  for (const fs::path& file : files) {
    const Json stored = read_report(file);
    if (files.size() > 1 && stored["schema"]["name"] == "rfde.bench") {
      tell("note", file.string() + " holds timings only, and is skipped");
      continue;
    }
    const Comparison comparison = using_report(file.string(), [&] {
      const Progress progress(printable(file.string()));
      return check_report(stored, file.string(), given.has("allow-commands"));
    });
    if (!comparison.differences.empty()) body["passed"] = false;
    body["reports"].push_back({{"file", file.string()},
                               {"comparison", comparison.strict ? "strict" : "to rounding"},
                               {"differences", comparison.differences},
                               {"corrections", comparison.corrections}});
    if (!given.has("json")) print(comparison_text(file.string(), comparison));
  }
  print_report(given, make_report("check", body, "double", {{"study", "check"}}),
               [] { return ""; });
  return body["passed"] ? exit_done : exit_failed;
}

int compare(const Arguments& given) {
  const std::vector<Argument> files = given.all("reports");
  if (files.size() != 2) throw InputError("two reports are needed, such as before.json after.json");
  const Json a = read_report(files[0].text);
  const Json b = read_report(files[1].text);
  using_report(files[0].text + " or " + files[1].text, [&] {
    const Json report = side_by_side(files[0].text, a, files[1].text, b);
    print_report(given, report, [&] { return side_by_side_text(report); });
  });
  return exit_done;
}

Key allow_commands_key() {
  return {"allow-commands", Key::Kind::toggle, "", "Start the outside solvers that the file names"};
}

Key reports_key() {
  return {"reports", Key::Kind::list, "REPORT", "Stored reports, or folders of them"};
}

const Registration run_command({60,
                                "run",
                                "Run the studies of a file, and write reports, tables and figures",
                                "rfde run my-studies.json --out results",
                                {{"study", Key::Kind::single, "STUDY",
                                  "A study file (default: the project's own)"},
                                 {"out", Key::Kind::single, "DIR", "The folder for the results"},
                                 allow_commands_key()},
                                "study",
                                run_file});
const Registration report_command(
    {61,
     "report",
     "Redraw tables, figures and the page from stored reports",
     "rfde report results/latest",
     {reports_key(),
      {"out", Key::Kind::single, "DIR",
       "The folder to draw into (default: that of the first report)"}},
     "reports",
     redraw});
const Registration check_command({62,
                                  "check",
                                  "Run stored reports again, and say what differs",
                                  "rfde check results/reference",
                                  {reports_key(), allow_commands_key()},
                                  "reports",
                                  check});
const Registration compare_command({63,
                                    "compare",
                                    "Set two stored reports side by side",
                                    "rfde compare before/order.json after/order.json",
                                    {{"reports", Key::Kind::list, "REPORT",
                                      "Two stored reports of one kind"}},
                                    "reports",
                                    compare});

}  // namespace
}  // namespace rfde::detail
