// The analysis of a method, and the lists of methods and problems, as JSON.
#include "analysis_report.hpp"

#include <rfde/analysis.hpp>
#include <rfde/detail/method/claims.hpp>
#include <rfde/detail/method/method_data.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/provenance.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/detail/support/text.hpp>

#include <nlohmann/json.hpp>

#include <charconv>
#include <cmath>

namespace rfde::detail {
namespace {

Json curve_json(const Curve& curve) {
  Json points = Json::array();
  for (const auto& point : curve)
    points.push_back({shortened(point[0], 4), shortened(point[1], 4)});
  return points;
}

Json curves_json(const std::vector<Curve>& curves) {
  Json list = Json::array();
  for (const Curve& curve : curves) list.push_back(curve_json(curve));
  return list;
}

Json failure_json(const FailedCondition& failure) {
  return {{"condition", failure.statement},
          {"residual", failure.residual.value},
          {"residual_text", failure.residual.text}};
}

Json proof_json(const ProvedOrder& order) {
  Json further = Json::array();
  for (const NearOrder& near : order.further)
    further.push_back({{"order", near.order}, {"digits", near.digits}});
  return {{"at_least", order.order},
          {"sharp", order.sharp},
          {"proof", order.proof},
          {"first_failure", failure_json(order.first_failure)},
          {"further", further}};
}

Json gamma_json(const GammaPolynomial& gamma) {
  Json json{{"stage", gamma.stage}, {"k", gamma.k}, {"coefficients", Json::array()}};
  if (gamma.coefficients.empty()) return json;
  for (const Figure& term : gamma.coefficients) json["coefficients"].push_back(term.text);
  json["at_end"] = gamma.at_end.text;
  json["at_one"] = gamma.at_one.text;
  json["maximum"] = shortened(gamma.maximum, 9);
  return json;
}

Json summary_json(const Method& method, const Analysis& analysis) {
  return {{"stages", method.stages()},
          {"evaluations_per_step", method.evaluations_per_step()},
          {"two_step", method.is_two_step()},
          {"implicit", method.is_implicit()},
          {"uniform_order", analysis.uniform.order},
          {"discrete_order", analysis.discrete.order},
          {"uniform_stage_order", analysis.uniform_stage.order},
          {"classical_order", analysis.classical.order},
          {"zero_stability", to_string(analysis.zero_stability)},
          {"source", method.source()}};
}

void add_orders(const Analysis& analysis, Json& json) {
  json["discrete_stage_order"] = analysis.discrete_stage.order;
  json["convergence_order"] = analysis.convergence_order;
  json["arithmetic"] = analysis.exact ? "exact" : "130 digits";
  json["continuous"] = analysis.continuous;
  json["proofs"] = {{"uniform", proof_json(analysis.uniform)},
                    {"discrete", proof_json(analysis.discrete)},
                    {"uniform_stage", proof_json(analysis.uniform_stage)},
                    {"discrete_stage", proof_json(analysis.discrete_stage)}};
  for (const TheoremResult& theorem : analysis.theorems) {
    Json entry{
        {"name", theorem.name}, {"conclusion", theorem.conclusion}, {"holds", !theorem.failure}};
    if (theorem.failure) entry["first_failure"] = failure_json(*theorem.failure);
    json["theorems"].push_back(entry);
  }
  for (const auto& level : analysis.levels) json["levels"].push_back(level ? Json(*level) : Json());
  json["error_constant"] = {{"value", analysis.error_constant.value},
                            {"text", analysis.error_constant.text},
                            {"scaled", analysis.scaled_error_constant},
                            {"uniform", analysis.uniform_error_constant}};
  for (const GammaPolynomial& gamma : analysis.gammas) json["gamma"].push_back(gamma_json(gamma));
  json["parasitic_root"] = analysis.parasitic_root.value;
}

void add_classical_order(const Method& method, const Analysis& analysis, Json& json) {
  Json proof = proof_json(analysis.classical);
  if (analysis.classical.first_failure.statement.empty()) proof.erase("first_failure");
  proof["digits"] = analysis.classical_digits > 0 ? Json(analysis.classical_digits) : Json();
  proof["note"] = classical_order_note(method, analysis);
  json["classical_dense_order"] = analysis.classical_dense_order;
  json["classical_proof"] = proof;
}

Json claims_json(const Method& method, const Analysis& analysis) {
  Json list = Json::array();
  for (const Claim& claim : judge_claims(method, analysis)) {
    list.push_back({{"order", claim.kind},
                    {"claimed", claim.claimed},
                    {"computed", claim.computed},
                    {"verdict", claim.verdict},
                    {"note", claim.reason}});
  }
  return list;
}

Json delay_region_json(const Method& method, double ratio, const std::vector<double>& point) {
  const DelayStability stability(method, ratio);
  const std::vector<Curve> boundary = stability.boundary();
  double extent = 4;
  for (const Curve& curve : boundary) {
    for (const auto& p : curve) extent = std::max({extent, std::abs(p[0]), std::abs(p[1])});
  }
  Json json{{"ratio", ratio},
            {"boundary", curves_json(boundary)},
            {"equation_boundary",
             curve_json(DelayStability::equation_boundary(std::ceil(1.25 * extent)))}};
  if (const double cut = stability.boundary_cut(); std::isfinite(cut)) json["cut"] = cut;
  if (point.empty()) return json;
  json["point"] = {{"a", point[0]},
                   {"b", point[1]},
                   {"stable", stability.is_stable(point[0], point[1])},
                   {"growth_rate", shortened(stability.growth_rate(point[0], point[1]), 9)}};
  return json;
}

}  // namespace

double shortened(double value, int digits) {
  const std::string decimal = number_text(value, digits);
  std::from_chars(decimal.data(), decimal.data() + decimal.size(), value);
  return value;
}

Json analysis_json(const NamedMethod& named, const Request& request) {
  const Method& method = named.method;
  const Analysis analysis = analyze(method);
  Json json{{"method", named.label}};
  json.update(summary_json(method, analysis));
  for (const Expansion& c : MethodData::of(method).c) json["c"].push_back(round_to<double>(c));
  add_orders(analysis, json);
  add_classical_order(method, analysis, json);
  json["claims"] = claims_json(method, analysis);
  json["derived"] = derivations(method);

  const LinearStability stability(method);
  const double real = shortened(stability.real_interval(), 12);
  const double imaginary = shortened(stability.imaginary_interval(), 12);
  json["real_stability_interval"] = real;
  json["imaginary_stability_interval"] = imaginary;
  json["real_interval_per_evaluation"] = real / method.evaluations_per_step();
  json["imaginary_interval_per_evaluation"] = imaginary / method.evaluations_per_step();
  json["a_stable"] = stability.is_a_stable();
  json["spectral_radius_at_infinity"] = shortened(stability.spectral_radius_at_infinity(), 9);
  json["stability_region"] = curves_json(stability.boundary());
  if (const double cut = stability.boundary_cut(); std::isfinite(cut))
    json["stability_region_cut"] = cut;
  std::vector<Json> regions(request.ratios.size());
  for_each_index(regions.size(), [&](std::size_t i) {
    regions[i] = delay_region_json(method, request.ratios[i], request.point);
  });
  json["delay_regions"] = regions;
  return json;
}

Json methods_report() {
  const std::vector<std::string> names = method_names();
  std::vector<Json> list(names.size());
  for_each_index(names.size(), [&](std::size_t i) {
    const Method method(names[i]);
    list[i] = {{"name", names[i]}, {"default", names[i] == Method().name()}};
    list[i].update(summary_json(method, analyze(method)));
  });
  return make_report("methods", {{"methods", list}}, "exact", {{"study", "methods"}});
}

Json problems_report() {
  Json list;
  for (const std::string& name : problem_names()) {
    const ProblemSource source = load_problem(name);
    const Instance<double> instance = source.instantiate<double>();
    Json parameters = Json::object();
    for (const auto& [key, value] : source.parameters) parameters[key] = value;
    list.push_back({{"name", name},
                    {"equation", source.equation},
                    {"description", source.description},
                    {"delay_kind", source.delay_kind},
                    {"dimension", instance.problem.dimension},
                    {"interval", {instance.problem.t0, instance.problem.t_end}},
                    {"exact_solution", static_cast<bool>(instance.exact)},
                    {"parameters", parameters},
                    {"attribution", source.attribution}});
  }
  return make_report("problems", {{"problems", list}}, "double", {{"study", "problems"}});
}

}  // namespace rfde::detail
