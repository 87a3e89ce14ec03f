// The commands that list the catalogues or run one study.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/types.hpp>

#include "command.hpp"
#include "output.hpp"

#include <nlohmann/json.hpp>

#include <set>

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;

/// Refuses before the work is done what could not be written after it.
void check_outputs(const Arguments& given, const Request& request) {
  std::vector<std::string> inputs;
  for (const NamedMethod& method : request.methods) inputs.push_back(method.file);
  for (const NamedProblem& problem : request.problems) inputs.push_back(problem.file);
  if (given.has("out")) {
    protect_other_files(fs::path(given.text("out")) / (request.study + ".json"));
    make_folder(given.text("out"));
  }
  for (const char* key : {"csv", "plot"}) {
    if (!given.has(key) || given.text(key) == standard_output) continue;
    const fs::path path = given.text(key);
    std::error_code error;
    for (const std::string& input : inputs) {
      if (fs::equivalent(path, input, error))
        given.fail(key, "this would overwrite " + in_quotes(input));
    }
    if (fs::is_directory(path, error)) given.fail(key, in_quotes(path.string()) + " is a folder");
    if (path.has_parent_path() && !fs::is_directory(path.parent_path(), error)) {
      given.fail(key, "there is no folder " + in_quotes(path.parent_path().string()));
    }
  }
  const fs::path extension = fs::path(given.text("plot", "plot.svg")).extension();
  if (extension != ".svg" && extension != ".pdf" && given.text("plot") != standard_output)
    given.fail("plot", "the name must end in .svg or .pdf");
}

void write_outputs(const Arguments& given, const std::string& kind, const Json& report) {
  if (given.has("csv")) write_atomically(given.text("csv"), report_csv(report));
  if (given.has("plot")) {
    for (const std::string& message : plot_solution(report, given.text("plot")))
      tell("note", message);
  }
  if (given.has("out")) {
    const fs::path folder = given.text("out");
    const std::string text = json_text(report);
    write_atomically(folder / (kind + ".json"), text);
    const Json stored = Json::parse(text);
    render_into(folder, {{kind, &stored}});
  }
}

int run_one(const std::string& kind, const Arguments& given) {
  if (kind == "analyze" && !given.has("method"))
    throw InputError("a method is needed; `rfde methods` lists them");
  if (kind == "solve" && !given.has("problem"))
    throw InputError("a problem is needed; `rfde problems` lists them");
  Request request = make_request(kind, given);
  request.interruptible = true;
  const bool data_only = claims_standard_output(given, {"csv", "plot"});
  check_outputs(given, request);
  const Json report = [&] {
    const Progress progress(kind);
    return run_study(request);
  }();
  // The files come first, since a closed pipe ends the process; but the result is never withheld.
  std::exception_ptr unwritten;
  try {
    write_outputs(given, kind, report);
  } catch (const OutputError&) {
    unwritten = std::current_exception();
  }
  if (!data_only) print_report(given, report, [&] { return report_text(report, Detail::full); });
  const int status = announce(report);
  if (unwritten) std::rethrow_exception(unwritten);
  return status;
}

Command study(int rank, const std::string& kind, const std::string& summary,
              const std::string& example) {
  std::vector<Key> keys = study_keys(kind);
  keys.push_back({"csv", Key::Kind::single, "FILE", "Write the data as CSV; - is standard output"});
  if (kind == "solve")
    keys.push_back({"plot", Key::Kind::single, "FILE",
                    "Draw the solution as .svg or .pdf; - is SVG on standard output"});
  keys.push_back(
      {"out", Key::Kind::single, "DIR", "Write the report, its tables and its figures there"});
  return {rank,
          kind,
          summary,
          example,
          keys,
          kind == "solve"     ? "problem"
          : kind == "analyze" ? "method"
                              : "",
          [kind](const Arguments& given) { return run_one(kind, given); }};
}

Command catalogue(int rank, const std::string& name, const std::string& summary, Json (*list)()) {
  return {rank, name, summary, "rfde " + name + " --json", {}, "", [list](const Arguments& given) {
            const Json report = list();
            print_report(given, report, [&] { return report_text(report, Detail::full); });
            return exit_done;
          }};
}

const Registration solve(study(10, "solve", "Solve a problem; adaptively unless --steps is given",
                               "rfde solve mackey-glass --rtol 1e-9 --csv x.csv --plot x.svg"));
const Registration methods(catalogue(20, "methods", "List the methods", methods_report));
const Registration problems(catalogue(21, "problems", "List the reference problems",
                                      problems_report));
const Registration order(
    study(30, "order", "Measure the order of convergence",
          "rfde order --method tsglm5,maset4 --problem sine --steps 50,100,200,400"));
const Registration stiff(
    study(31, "stiff", "Measure the order when the stiffness grows as the step shrinks",
          "rfde stiff --method tsglm5,maset5 --z -0.2 --steps 100,200,400,800"));
const Registration longrun(
    study(32, "longrun", "Measure how the error grows with time",
          "rfde longrun --method tsglm4 --problem forced-feedback --steps 2000,2200"));
const Registration work(
    study(33, "work", "Measure evaluations and time against the error",
          "rfde work --method tsglm5,maset4 --problem sine --tolerances 1e-4,1e-6,1e-8"));
const Registration analyze(study(40, "analyze",
                                 "Prove a method's orders and find its stability regions",
                                 "rfde analyze tsglm4 --ratio 10,11 --point 0,-1"));

}  // namespace

void render_into(const fs::path& folder, const std::vector<NamedReport>& reports) {
  for (const std::string& message : render_reports(reports, folder)) tell("note", message);
}

void protect_other_files(const fs::path& path) {
  if (is_input_file(path)) {
    throw InputError(path.string() +
                     " is not a report, and would be overwritten; choose another --out");
  }
}

int announce(const Json& report) {
  // A study file may use one method many times.
  static std::set<std::string> told;
  const auto once = [](const char* kind, const std::string& message) {
    if (told.insert(message).second) tell(kind, printable(message));
  };
  for (const Json& warning : report.value("warnings", Json::array())) once("warning", warning);
  const std::vector<std::string> causes = failures(report);
  for (const std::string& cause : causes) once("error", cause);
  if (report.value("status", "") == to_string(Status::interrupted)) return exit_interrupted;
  return causes.empty() ? exit_done : exit_failed;
}

}  // namespace rfde::detail
