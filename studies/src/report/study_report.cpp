// Turns the data of a study into its report.
#include "study_report.hpp"

#include <rfde/detail/parallel.hpp>
#include <rfde/detail/provenance.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/detail/solve_output.hpp>
#include <rfde/detail/sweeps.hpp>

#include "analysis_report.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

Json number(double value, int digits = 12) {
  return std::isfinite(value) ? Json(shortened(value, digits)) : Json();
}

Json numbers(const std::vector<double>& values, int digits) {
  Json list = Json::array();
  for (const double value : values) list.push_back(number(value, digits));
  return list;
}

Json measures_json(const Measures& measures, int digits) {
  Json json;
  for (const auto& [measure, value] : measures)
    json[std::string(to_string(measure))] = number(value, digits);
  return json;
}

Json reference_json(const Reference& reference) {
  return {{"kind", reference.exact ? "exact" : "numerical"},
          {"description", reference.description},
          {"estimated_error", number(reference.estimated_error, 3)},
          {"status", reference.status}};
}

void add_verification(Json& json, const std::optional<Verified>& verification) {
  if (!verification) return;
  json["verified"] = verification->verified;
  json["error_estimate"] = number(verification->error_estimate, 3);
  json["reliable_until"] = verification->reliable_until;
}

void add_newton_work(Json& json, const std::optional<NewtonWork>& work) {
  json["jacobians"] = work ? Json(work->jacobians) : Json();
  json["factorisations"] = work ? Json(work->factorisations) : Json();
}

Json run_json(const Run& run) {
  Json json{{"steps", run.steps_known || run.steps > 0 ? Json(run.steps) : Json()},
            {"steps_taken", run.steps_known ? Json(run.steps_taken) : Json()},
            {"h", std::isfinite(run.h) ? Json(run.h) : Json()},
            {"evaluations", run.evaluations ? Json(*run.evaluations) : Json()},
            {"status", run.status},
            {"error", measures_json(run.error, 12)},
            {"rounding_level", number(run.rounding_level, 2)}};
  add_newton_work(json, run.newton);
  if (!run.message.empty()) json["message"] = run.message;
  if (run.tolerance) json["tolerance"] = *run.tolerance;
  add_verification(json, run.verification);
  if (run.seconds) json["seconds"] = number(*run.seconds, 3);
  if (run.stiffness) {
    json["z"] = run.stiffness->z;
    json["lambda"] = number(run.stiffness->lambda);
    json["parameter"] = number(run.stiffness->parameter, 14);
    json["stable"] = run.stiffness->stable;
  }
  return json;
}

Json runs_json(const std::vector<Run>& runs) {
  Json list = Json::array();
  for (const Run& run : runs) list.push_back(run_json(run));
  return list;
}

Json fit_json(const Fit& fit) {
  return {
      {"verdict", to_string(fit.verdict)},  {"pairwise_slopes", numbers(fit.pairwise_slopes, 5)},
      {"slope", number(fit.slope, 6)},      {"uncertainty", number(fit.uncertainty, 2)},
      {"points_used", fit.points_used},     {"note", fit.note},
      {"standing", to_string(fit.standing)}};
}

Json series_json(const Series& series) {
  Json json{
      {"method", series.method},
      {"problem", series.problem},
      {"delay_kind", series.delay_kind},
      {"zero_stability", series.zero_stability ? Json(to_string(*series.zero_stability)) : Json()},
      {"precision", series.quad ? "quad" : "double"},
      {"proved_order", measures_json(series.proved_order, 6)},
      {"observed_order", measures_json(series.observed_order, 6)},
      {"verdict", to_string(series.verdict)},
      {"standing", to_string(series.fits.at(Measure::uniform).standing)},
      {"note", series.note},
      {"reference", reference_json(series.reference)},
      {"runs", runs_json(series.runs)}};
  for (const auto& [measure, fit] : series.fits)
    json["fit"][std::string(to_string(measure))] = fit_json(fit);
  if (series.claimed_order) json["claimed_order"] = *series.claimed_order;
  for (const Cost& cost : series.costs) {
    Json target{{"error", cost.error},
                {"evaluations", measures_json(cost.evaluations, 6)},
                {"seconds", measures_json(cost.seconds, 3)}};
    for (const auto& [measure, reach] : cost.reach)
      target["reach"][std::string(to_string(measure))] = to_string(reach);
    json["to_reach"].push_back(target);
  }
  return json;
}

Json series_body(const std::vector<Series>& all) {
  Json body;
  for (const Series& series : all) body["series"].push_back(series_json(series));
  return body;
}

Json error_curve_json(const ErrorCurve& curve, bool quad) {
  Json json{{"method", curve.method},
            {"problem", curve.problem},
            {"zero_stability", to_string(curve.zero_stability)},
            {"precision", quad ? "quad" : "double"},
            {"reference", reference_json(curve.reference)}};
  json.update(run_json(curve.run));
  json["t"] = numbers(curve.t, 12);
  json["error"] = numbers(curve.error, 5);
  json["growth"] = {{"verdict", curve.growth.verdict},
                    {"rate", number(curve.growth.rate, 6)},
                    {"uncertainty", number(curve.growth.uncertainty, 2)},
                    {"from", number(curve.growth.from)},
                    {"to", number(curve.growth.to)}};
  return json;
}

/// The times under `t` and the states under `x`, each with the suffix.
template <class Entry>
void add_rows(Json& body, const std::string& suffix, const std::vector<std::size_t>& rows,
              std::size_t columns, const Entry& entry) {
  Json times = Json::array();
  Json states = Json::array();
  for (const std::size_t row : rows) {
    times.push_back(entry(row, 0));
    Json& state = states.emplace_back(Json::array());
    for (std::size_t column = 1; column < columns; ++column) state.push_back(entry(row, column));
  }
  body["t" + suffix] = std::move(times);
  body["x" + suffix] = std::move(states);
}

Json events_json(const std::vector<EventRow>& events) {
  Json list = Json::array();
  for (const EventRow& event : events) {
    Json& entry = list.emplace_back(Json{{"name", event.name}, {"t", event.t}});
    if (!event.x.empty()) entry["x"] = event.x;
    if (!event.x_after.empty()) entry["x_after"] = event.x_after;
    if (!event.t_text.empty()) entry["t_text"] = event.t_text;
  }
  return list;
}

Json solve_body(const SolveResult& result, const Request& request,
                const std::vector<std::size_t>& rows) {
  Json body{{"method", result.first_method},     {"problem", request.problems.front().label},
            {"status", result.status},           {"message", result.message},
            {"evaluations", result.evaluations}, {"steps", result.steps},
            {"rejected", result.rejected},       {"t_end", result.t_end}};
  add_newton_work(body, result.newton);
  body["method_changes"] = Json::array();
  for (const MethodChange<double>& change : result.method_changes)
    body["method_changes"].push_back({{"t", change.t}, {"method", change.method}});
  add_verification(body, result.verification);
  body["components"] = result.components;
  body["x_end"] = result.x_end;
  add_rows(body, "", rows, result.rows.columns, result.rows.value);
  if (result.rows.digits) add_rows(body, "_text", rows, result.rows.columns, result.rows.digits);
  if (result.events) body["events"] = events_json(*result.events);
  body["breaking_points"] = Json::array();
  for (const auto& [t, order] : result.breaking_points) {
    body["breaking_points"].push_back({{"t", t}, {"order", order}});
  }
  return body;
}

Json with_groups(Json body, const Request& request) {
  if (!request.groups.empty()) body["groups"] = request.groups;
  return body;
}

/// Says what went wrong with an outside solver, once for each series.
std::vector<std::string> solver_warnings(const std::vector<Series>& all) {
  std::vector<std::string> warnings;
  const auto failed = [](const Run& run) { return !run.ok(); };
  for (const Series& series : all) {
    const auto first = std::find_if(series.runs.begin(), series.runs.end(), failed);
    if (series.zero_stability || first == series.runs.end()) continue;
    warnings.push_back(fmt::format(
        "{} on {}: {} of {} runs failed, the first because {}", series.method, series.problem,
        std::count_if(first, series.runs.end(), failed), series.runs.size(), first->message));
  }
  return warnings;
}

/// The frame of every study that solves.
Json finish_report(const Request& request, Json body, std::vector<std::string> warnings,
                   bool quad) {
  for (const NamedMethod& named : request.methods) {
    const std::string& warning = named.method.warning();
    const bool known = std::find(warnings.begin(), warnings.end(), warning) != warnings.end();
    if (!warning.empty() && !known) warnings.push_back(warning);
  }
  for (const NamedProblem& named : request.problems)
    warnings.insert(warnings.end(), named.source->warnings.begin(), named.source->warnings.end());
  body["warnings"] = warnings;
  return make_report(request.study, with_groups(std::move(body), request), quad ? "quad" : "double",
                     request_json(request));
}

Json finish_series(const Request& request, const std::vector<Series>& all, Json body) {
  const bool quad = std::any_of(all.begin(), all.end(), std::mem_fn(&Series::quad));
  return finish_report(request, std::move(body), solver_warnings(all), quad);
}

}  // namespace

Json analysis_report(const Request& request) {
  std::vector<Json> all(request.methods.size());
  Progress::expect_series(all.size());
  for_each_index(all.size(), [&](std::size_t i) {
    all[i] = analysis_json(request.methods[i], request);
    Progress::series_done();
  });
  const bool exact = std::all_of(all.begin(), all.end(),
                                 [](const Json& one) { return one["arithmetic"] == "exact"; });
  return make_report(all.size() == 1 ? "analysis" : "analyses",
                     with_groups(all.size() == 1 ? all.front() : Json{{"analyses", all}}, request),
                     exact ? "exact" : "130 digits", request_json(request));
}

Json order_report(const Request& request) {
  const std::vector<Series> all = order_study(request);
  return finish_series(request, all, series_body(all));
}

Json work_report(const Request& request) {
  const std::vector<Series> all = work_study(request);
  return finish_series(request, all, series_body(all));
}

Json stiff_report(const Request& request) {
  const std::vector<Series> all = stiff_study(request);
  Json body = series_body(all);
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Series& series = all[i];
    body["series"][i].update({{"z", request.z},
                              {"classical_order", series.nonstiff_order},
                              {"nonstiff_order", series.nonstiff_order},
                              {"ode_order", series.ode_order},
                              {"stage_order_plus_one", series.stage_order + 1}});
    body["stiffness"].push_back({{"method", series.method},
                                 {"problem", series.problem},
                                 {"parameter", series.parameter},
                                 {"runs", runs_json(series.stiffness_runs)}});
  }
  return finish_series(request, all, std::move(body));
}

Json longrun_report(const Request& request) {
  Json body;
  for (const ErrorCurve& curve : longrun_study(request))
    body["curves"].push_back(error_curve_json(curve, request.quad));
  return finish_report(request, std::move(body), {}, request.quad);
}

Json solve_report_with(const Request& request, const SolveResult& result,
                       const std::vector<std::size_t>& rows) {
  return finish_report(request, solve_body(result, request, rows), result.warnings, request.quad);
}

Json solve_report(const Request& request) { return SolveOutput(request).whole(); }

std::vector<std::string> failures(const Json& report) {
  std::vector<std::string> causes;
  if (report.value("status", "success") != "success") causes.push_back(report.at("message"));
  for (const char* list : {"series", "curves"}) {
    if (!report.contains(list)) continue;
    for (const Json& entry : report[list]) {
      const Json& reference = entry.at("reference");
      if (reference.at("status") != "success") causes.push_back(reference.at("description"));
    }
  }
  return causes;
}

}  // namespace rfde::detail
