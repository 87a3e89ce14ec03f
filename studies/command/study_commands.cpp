// The commands that list the catalogues or run one study.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/child_process.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/registry.hpp>
#include <rfde/detail/results_folder.hpp>
#include <rfde/detail/solve_output.hpp>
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
  for (const NamedProblem& problem : request.problems) {
    inputs.push_back(problem.file);
    inputs.insert(inputs.end(), problem.source->data_files.begin(),
                  problem.source->data_files.end());
  }
  for (const NamedSolver& solver : request.solvers) inputs.push_back(solver.file);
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
  if (given.has("plot") && !run_child("gnuplot", {"--version"}, ""))
    given.fail("plot",
               "gnuplot was not found, and is needed to draw; install it (Debian: gnuplot-nox)");
}

PlotChoice plot_choice(const Arguments& given) {
  // A plot has no more styles of line.
  constexpr std::size_t most_curves = 8;
  PlotChoice choice{given.text("plot-x"), {}};
  for (const Argument& curve : given.all("plot-y")) choice.y.push_back(curve.text);
  if (choice.y.size() > most_curves)
    given.fail("plot-y", "a plot shows at most " + std::to_string(most_curves) + " curves");
  if (choice.is_given() && !given.has("plot"))
    given.fail(choice.y.empty() ? "plot-x" : "plot-y", "this needs --plot FILE");
  if (given.has("plot-from") && !choice.is_given())
    given.fail("plot-from", "this needs --plot-x or --plot-y");
  choice.from = given.number("plot-from", choice.from);
  return choice;
}

void write_plot(const std::string& file, const Json& report) {
  for (const std::string& message : plot_solution(report, file)) {
    if (message.starts_with(file + " was not drawn")) throw OutputError(message);
    tell("note", message);
  }
}

void write_folder(const fs::path& folder, const Request& request, const SolveOutput& output) {
  const Json sketch = Json::parse(json_text(output.sketch()));
  const auto json = [&](const Sink& sink) { output.write_json(sink); };
  const auto csv = [&](const Sink& sink) { output.write_csv(sink); };
  render_into(folder, {{store_beside(folder, request.study, json, note), &sketch, csv}}, note);
}

/// The files come first, since a closed pipe ends the process; but the result is never withheld.
int hand_over(const Json& report, const std::function<void()>& write_files,
              const std::function<void()>& print_result) {
  std::exception_ptr unwritten;
  try {
    write_files();
  } catch (const OutputError&) {
    unwritten = std::current_exception();
  }
  print_result();
  const int status = announce(report);
  if (unwritten) std::rethrow_exception(unwritten);
  return status;
}

int run_sweep(const Arguments& given, const Request& request, bool data_only) {
  const Json report = [&] {
    const Progress progress(request.study);
    return run_study(request);
  }();
  const auto write_files = [&] {
    if (given.has("csv")) write_atomically(given.text("csv"), report_csv(report));
    if (given.has("out")) add_to_folder(given.text("out"), request.study, json_text(report), note);
    if (given.has("plot") && failures(report).empty()) write_plot(given.text("plot"), report);
  };
  return hand_over(report, write_files, [&] {
    if (!data_only) print_report(given, report, [&] { return report_text(report, Detail::full); });
  });
}

int run_solve(const Arguments& given, const Request& request, bool data_only) {
  const SolveOutput output = [&] {
    const Progress progress(request.study);
    return SolveOutput(request);
  }();
  const auto write_files = [&] {
    if (given.has("csv"))
      stream_atomically(given.text("csv"), [&](const Sink& sink) { output.write_csv(sink); });
    if (given.has("out")) write_folder(given.text("out"), request, output);
    if (given.has("plot")) write_plot(given.text("plot"), output.chosen_plot());
  };
  return hand_over(output.summary(), write_files, [&] {
    if (data_only) return;
    stream_atomically(standard_output, [&](const Sink& sink) {
      given.has("json") ? output.write_json(sink) : output.write_text(sink);
    });
  });
}

Command command_of(const Study& study) {
  // A study with output times has a solution to plot, and may have millions of rows.
  const bool has_solution = study.takes("points");
  std::vector<Key> keys = study.keys;
  keys.push_back({"csv", Key::Kind::single, "FILE", "Write the data as CSV; - is standard output"});
  if (has_solution || study.takes("vary")) {
    keys.push_back({"plot", Key::Kind::single, "FILE",
                    "Draw the result as .svg or .pdf; - is SVG on standard output"});
  }
  if (has_solution) {
    keys.push_back(
        {"plot-y", Key::Kind::list, "EXPRESSION,...", "What to draw, such as x,y or x + y"});
    keys.push_back({"plot-x", Key::Kind::single, "EXPRESSION",
                    "What to draw it against, such as 'x(t - 17)' (default: t)"});
    keys.push_back({"plot-from", Key::Kind::single, "T",
                    "With one of these two: the time from which to draw"});
  }
  keys.push_back({"out", Key::Kind::single, "DIR",
                  "Add the report, its tables and its figures to that folder"});
  const auto run = [&study, has_solution](const Arguments& given) {
    if (const std::string& key = study.positional; !key.empty() && !given.has(key))
      throw InputError("a " + key + " is needed; `rfde " + key + "s` lists them");
    Request request = make_request(study.name, given);
    request.interruptible = true;
    request.plot = plot_choice(given);
    const bool data_only = claims_standard_output(given, {"csv", "plot"});
    check_outputs(given, request);
    return (has_solution ? run_solve : run_sweep)(given, request, data_only);
  };
  return {study.rank, study.name, study.summary, study.example, keys, study.positional, run};
}

std::vector<Registration> register_studies() {
  std::vector<Registration> all;
  for (const Study& study : studies()) all.emplace_back(command_of(study));
  return all;
}

Command catalogue(int rank, const std::string& name, const std::string& summary, Json (*list)()) {
  return {rank, name, summary, "rfde " + name + " --json", {}, "", [list](const Arguments& given) {
            const Json report = list();
            print_report(given, report, [&] { return report_text(report, Detail::full); });
            return exit_done;
          }};
}

const std::vector<Registration> study_commands = register_studies();
const Registration methods(catalogue(20, "methods", "List the methods", methods_report));
const Registration problems(catalogue(21, "problems", "List the reference problems",
                                      problems_report));

}  // namespace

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
