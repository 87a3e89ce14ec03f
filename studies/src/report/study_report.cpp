// Turns the data of a study into its report.
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/provenance.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/detail/sweeps.hpp>

#include "analysis_report.hpp"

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

Json run_json(const Run& run) {
  Json json{{"steps", run.steps},
            {"steps_taken", run.steps_taken},
            {"h", std::isfinite(run.h) ? Json(run.h) : Json()},
            {"evaluations", run.evaluations},
            {"status", run.status},
            {"error", measures_json(run.error, 12)},
            {"rounding_level", number(run.rounding_level, 2)}};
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
  return {{"verdict", to_string(fit.verdict)}, {"pairwise_slopes", numbers(fit.pairwise_slopes, 5)},
          {"slope", number(fit.slope, 6)},     {"uncertainty", number(fit.uncertainty, 2)},
          {"points_used", fit.points_used},    {"note", fit.note}};
}

Json series_json(const Series& series, const Request& request) {
  Json json{{"method", series.method},
            {"problem", series.problem},
            {"delay_kind", series.delay_kind},
            {"zero_stability", to_string(series.zero_stability)},
            {"proved_order", measures_json(series.proved_order, 6)},
            {"observed_order", measures_json(series.observed_order, 6)},
            {"verdict", to_string(series.verdict)},
            {"note", series.note},
            {"reference", reference_json(series.reference)},
            {"runs", runs_json(series.runs)}};
  for (const auto& [measure, fit] : series.fits)
    json["fit"][std::string(to_string(measure))] = fit_json(fit);
  for (const Cost& cost : series.costs) {
    json["to_reach"].push_back({{"error", cost.error},
                                {"evaluations", measures_json(cost.evaluations, 6)},
                                {"seconds", measures_json(cost.seconds, 3)}});
  }
  if (request.study == "stiff") {
    json["z"] = request.z;
    json["classical_order"] = series.classical_order;
    json["stage_order_plus_one"] = series.stage_order + 1;
  }
  return json;
}

Json series_body(const std::vector<Series>& all, const Request& request) {
  Json body;
  for (const Series& series : all) body["series"].push_back(series_json(series, request));
  if (request.study != "stiff") return body;
  for (const Series& series : all) {
    body["stiffness"].push_back({{"method", series.method},
                                 {"problem", series.problem},
                                 {"parameter", series.parameter},
                                 {"runs", runs_json(series.stiffness_runs)}});
  }
  return body;
}

Json error_curve_json(const ErrorCurve& curve) {
  Json json{{"method", curve.method},
            {"problem", curve.problem},
            {"zero_stability", to_string(curve.zero_stability)},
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

Json solve_body(const SolveResult& result, const Request& request) {
  Json body{{"method", request.methods.front().label},
            {"problem", request.problems.front().label},
            {"status", result.status},
            {"message", result.message},
            {"evaluations", result.evaluations},
            {"steps", result.steps},
            {"rejected", result.rejected},
            {"t_end", result.t_end}};
  add_verification(body, result.verification);
  body["components"] = result.components;
  body["x_end"] = result.x_end;
  body["t"] = result.t;
  body["x"] = result.x;
  if (request.quad) {
    body["t_text"] = result.t_text;
    body["x_text"] = result.x_text;
  }
  body["breaking_points"] = Json::array();
  for (const auto& [t, order] : result.breaking_points) {
    body["breaking_points"].push_back({{"t", t}, {"order", order}});
  }
  return body;
}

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
                     all.size() == 1 ? all.front() : Json{{"analyses", all}},
                     exact ? "exact" : "130 digits", request_json(request));
}

}  // namespace

Json run_study(const Request& request) {
  const std::string& kind = request.study;
  if (kind == "analyze") return analysis_report(request);

  Json body;
  std::vector<std::string> warnings;
  if (kind == "solve") {
    const SolveResult result = solve_study(request);
    body = solve_body(result, request);
    warnings = result.warnings;
  } else if (kind == "longrun") {
    for (const ErrorCurve& curve : longrun_study(request))
      body["curves"].push_back(error_curve_json(curve));
  } else {
    const auto study = kind == "order" ? order_study : kind == "stiff" ? stiff_study : work_study;
    body = series_body(study(request), request);
  }
  for (const NamedMethod& named : request.methods) {
    const std::string& warning = named.method.warning();
    const bool known = std::find(warnings.begin(), warnings.end(), warning) != warnings.end();
    if (!warning.empty() && !known) warnings.push_back(warning);
  }
  for (const NamedProblem& named : request.problems)
    warnings.insert(warnings.end(), named.source->warnings.begin(), named.source->warnings.end());
  body["warnings"] = warnings;
  return make_report(kind, body, request.quad ? "quad" : "double", request_json(request));
}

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
