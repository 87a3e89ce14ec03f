// A sweep over a parameter, as a report and for a terminal.
#include <rfde/detail/bifurcation.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/provenance.hpp>

#include "study_report.hpp"
#include "text_table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace rfde::detail {
namespace {

Json sweep_run_json(const SweepRun& run) {
  Json json{{"value", run.value},
            {"status", run.status},
            {"message", run.message},
            {"t_end", run.t_end ? Json(*run.t_end) : Json()},
            {"evaluations", run.evaluations}};
  if (run.verification) {
    json["verified"] = run.verification->verified;
    json["reliable_until"] = run.verification->reliable_until;
  }
  json["maxima"] = run.maxima;
  json["minima"] = run.minima;
  json["last"] = run.last ? Json(*run.last) : Json();
  json["warnings"] = run.warnings;
  return json;
}

/// One sentence for all runs that failed, and one for all that warn.
std::vector<std::string> sweep_warnings(const Request& request, const std::vector<SweepRun>& runs) {
  std::vector<std::string> warnings = request.problems.front().source->warnings;
  for (const bool of_failures : {true, false}) {
    const auto counts = [&](const SweepRun& run) {
      return of_failures ? !run.last : run.last && !run.warnings.empty();
    };
    const auto first = std::find_if(runs.begin(), runs.end(), counts);
    if (first == runs.end()) continue;
    warnings.push_back(fmt::format(
        "{} of {} solves {}, the first at {} = {}: {}", std::count_if(first, runs.end(), counts),
        runs.size(), of_failures ? "failed" : "warn", request.sweep.parameter, first->value,
        of_failures ? first->message : first->warnings.front()));
  }
  return warnings;
}

}  // namespace

Json sweep_report(const Request& request) {
  const SweepResult result = sweep_study(request);
  const auto solved = std::find_if(result.runs.begin(), result.runs.end(),
                                   [](const SweepRun& run) { return run.last.has_value(); });
  const bool has_any = solved != result.runs.end();
  Json body{{"method", request.methods.front().label},
            {"problem", request.problems.front().label},
            {"parameter", request.sweep.parameter},
            {"expression", result.expression},
            {"status", (has_any ? *solved : result.runs.front()).status},
            {"message", has_any ? "" : "no solve of the sweep reached its end"}};
  for (const SweepRun& run : result.runs) body["runs"].push_back(sweep_run_json(run));
  body["warnings"] = sweep_warnings(request, result.runs);
  return make_report(request.study, body, request.quad ? "quad" : "double", request_json(request));
}

std::string sweep_text(const Json& report, Detail detail) {
  constexpr std::size_t most_rows = 41;
  const Json& runs = report.at("runs");
  TextTable table({cell(report.at("parameter")), "maxima", "lowest", "highest", "last", "status"},
                  "rrrrrl");
  const std::size_t shown = std::min(runs.size(), most_rows);
  for (std::size_t row = 0; row < shown; ++row) {
    const Json& run = runs[shown == 1 ? 0 : row * (runs.size() - 1) / (shown - 1)];
    const Json& minima = run.at("minima");
    const Json& maxima = run.at("maxima");
    table.add({cell(run.at("value")),
               run.at("last").is_null() ? "-" : std::to_string(maxima.size()),
               cell(minima.empty() ? Json() : *std::min_element(minima.begin(), minima.end())),
               cell(maxima.empty() ? Json() : *std::max_element(maxima.begin(), maxima.end())),
               cell(run.at("last")),
               cell(run.at("status")) + (run.value("verified", true) ? "" : ", not verified")});
  }
  std::string heading =
      fmt::format("{} on {}: the extrema of {} after the transient, for {} values of {}\n",
                  cell(report.at("method")), cell(report.at("problem")),
                  cell(report.at("expression")), runs.size(), cell(report.at("parameter")));
  if (detail == Detail::summary) return heading;
  return heading + table.text() +
         (shown < runs.size() ? "  --csv and --json give all values, and --plot draws them.\n"
                              : "");
}

}  // namespace rfde::detail
