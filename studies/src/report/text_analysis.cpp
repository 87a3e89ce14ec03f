// The analysis of a method as text.
#include "text_table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace rfde::detail {
namespace {

/// A fraction as it is, and a long decimal cut to 10 digits.
std::string figure(const Json& value) {
  std::string text = cell(value);
  const std::size_t exponent = text.find('e');
  if (exponent == std::string::npos || exponent < 20) return text;
  const long double number = std::strtold(text.c_str(), nullptr);
  return fmt::format("{:.10g}", number);
}

/// A stability interval or a spectral radius, which is null where it is infinite.
std::string size_text(const Json& value, const std::string& format) {
  const bool infinite = value.is_null() || (value.is_number() && std::isinf(value.get<double>()));
  return infinite ? "infinite" : cell(value, format);
}

std::string failure_text(const Json& failure) {
  return fmt::format("{} (residual {})", cell(failure.at("condition")),
                     figure(failure.at("residual_text")));
}

std::string polynomial_text(const Json& coefficients) {
  std::string text;
  for (std::size_t m = 0; m < coefficients.size(); ++m) {
    std::string term = figure(coefficients[m]);
    if (term == "0") continue;
    const bool negative = term.starts_with('-');
    if (!text.empty()) text += negative ? " - " : " + ";
    text += term.substr(negative && !text.empty() ? 1 : 0);
    if (m > 0) text += m == 1 ? " alpha" : fmt::format(" alpha^{}", m);
  }
  return text;
}

std::string orders_text(const Json& analysis) {
  TextTable table({"local order", "proved at least", "by", "first condition that fails"}, "l");
  std::string further;
  for (const auto& item : analysis.at("proofs").items()) {
    const Json& proof = item.value();
    std::string name = item.key();
    std::replace(name.begin(), name.end(), '_', ' ');
    table.add({name, cell(proof.at("at_least")) + (proof.at("sharp") ? " (and no more)" : ""),
               cell(proof.at("proof")), failure_text(proof.at("first_failure"))});
    std::string digits;
    for (const Json& near : proof.at("further")) {
      digits += fmt::format("{} {} to {} digits", digits.empty() ? "" : ",", cell(near.at("order")),
                            cell(near.at("digits")));
    }
    if (!digits.empty()) further += fmt::format("  {} order{}\n", name, digits);
  }
  return table.text() + (further.empty() ? "" : "\nFurther orders hold approximately\n" + further);
}

/// Words on lines that fit a terminal, each indented.
std::string paragraph(const std::string& words) {
  constexpr std::size_t columns = 98;
  std::string text;
  for (std::size_t from = 0; from < words.size();) {
    const std::size_t space =
        words.size() - from <= columns ? std::string::npos : words.rfind(' ', from + columns);
    const std::size_t to = space == std::string::npos || space <= from ? words.size() : space;
    text += "  " + words.substr(from, to - from) + "\n";
    from = to + 1;
  }
  return text;
}

std::string gap_text(const Json& analysis) {
  const int classical = analysis.at("classical_order");
  const int delay = analysis.at("convergence_order");
  if (delay == 0 || delay >= classical) return "";
  const int dense = analysis.at("classical_dense_order");
  return paragraph(fmt::format(
      "Why {} and not {}{}: without a delay, the errors of the stages cancel each other. A delay "
      "that is shorter than the step reads the stage functions between their ends, where the "
      "errors do not cancel, and these have the order {} only. A longer delay reads the dense "
      "output, whose order {} allows a global order of {}.",
      delay, classical, analysis.at("classical_proof").at("sharp") ? "" : " or more",
      cell(analysis.at("uniform_stage_order")), dense, std::min(classical, dense + 1)));
}

/// Reports of version 1.0 have neither this nor claims.
std::string classical_text(const Json& analysis) {
  if (!analysis.contains("classical_proof")) return "";
  const Json& proof = analysis.at("classical_proof");
  const bool stable = analysis.at("zero_stability") != "unstable";
  TextTable table({"equations", "order", "dense output", "first condition that fails"}, "l");
  table.add({"without delay (classical)",
             (proof.at("sharp") ? "" : "at least ") + cell(analysis.at("classical_order")),
             cell(analysis.at("classical_dense_order")),
             proof.contains("first_failure") ? failure_text(proof["first_failure"]) : "-"});
  table.add({"with any delay",
             "at least " + cell(analysis.at(stable ? "convergence_order" : "discrete_order")),
             "at least " + cell(analysis.at("uniform_order")), "see below"});
  return table.text() +
         (stable ? "" : paragraph("These are local orders: the method is not zero-stable.")) +
         paragraph(cell(proof.at("note"))) + gap_text(analysis) + "\n";
}

std::string claim_text(const Json& claim) {
  return fmt::format("{} order {} is {}: {}.", cell(claim.at("order")), cell(claim.at("claimed")),
                     cell(claim.at("verdict")), cell(claim.at("note")));
}

/// What was derived from the method's source, and what that claims.
std::string source_text(const Json& analysis) {
  std::string derived;
  for (const Json& sentence : analysis.value("derived", Json::array())) {
    derived += paragraph(cell(sentence));
  }
  std::string claims;
  for (const Json& claim : analysis.value("claims", Json::array())) {
    claims += paragraph("The " + claim_text(claim));
  }
  return (derived.empty() ? "" : "Derived from a plain Butcher tableau\n" + derived + "\n") +
         (claims.empty() ? "" : "Claimed orders\n" + claims + "\n");
}

/// What a table of orders must not be read without.
std::string remarks_text(const Json& analysis) {
  const std::string name = cell(analysis.at("method")) + ": ";
  std::string text;
  for (const Json& claim : analysis.value("claims", Json::array())) {
    if (claim.at("verdict") == "confirmed") continue;
    text += paragraph(name + "The claimed " + claim_text(claim));
  }
  if (!analysis.contains("classical_proof")) return text;
  const std::string note = cell(analysis["classical_proof"].at("note"));
  return note.empty() ? text : text + paragraph(name + note);
}

std::string theorems_text(const Json& analysis) {
  TextTable table({"test", "would prove", "result"}, "l");
  table.add({"continuity", "no jump between steps", analysis.at("continuous") ? "holds" : "fails"});
  for (const Json& theorem : analysis.at("theorems")) {
    table.add(
        {cell(theorem.at("name")), cell(theorem.at("conclusion")),
         theorem.at("holds") ? "holds" : "fails at " + failure_text(theorem.at("first_failure"))});
  }
  std::string levels;
  for (const Json& level : analysis.at("levels")) levels += " " + cell(level);
  return table.text() + "  Levels of the stages and the solution:" + levels + "\n";
}

/// For each row, the polynomials up to the first that is more than rounding; all for the solution.
std::string gammas_text(const Json& analysis) {
  std::string text = "The first Gamma polynomials that do not vanish (--json gives all)\n";
  int shown = -1;
  for (const Json& gamma : analysis.at("gamma")) {
    const int stage = gamma.at("stage");
    if (gamma.at("coefficients").empty() || (stage == shown && stage != 0)) continue;
    shown = stage;
    const std::string name =
        fmt::format("Gamma_{}{}", stage == 0 ? "" : fmt::format("{},", stage), cell(gamma.at("k")));
    text += fmt::format("  {} = {}\n      at 1: {}", name,
                        polynomial_text(gamma.at("coefficients")), figure(gamma.at("at_one")));
    text += stage == 0 ? "\n" : fmt::format("; at c_{}: {}\n", stage, figure(gamma.at("at_end")));
  }
  const Json& constant = analysis.at("error_constant");
  return text +
         fmt::format(
             "\nError constants\n  Gamma_{}(1) = {}; over 2 - v(1): {}\n  max |Gamma_{}| = {}\n",
             analysis.at("discrete_order").get<int>() + 1, figure(constant.at("text")),
             cell(constant.at("scaled")), analysis.at("uniform_order").get<int>() + 1,
             cell(constant.at("uniform"))) +
         (constant.at("text") == "0"
              ? "  The leading error comes from the stages, not from Gamma.\n"
              : "");
}

std::string delay_region_text(const Json& region) {
  std::string text =
      fmt::format("  x' = a x + b x(t - tau) at tau/h = {}: ", cell(region.at("ratio")));
  std::array<double, 2> low{HUGE_VAL, HUGE_VAL};
  std::array<double, 2> high{-HUGE_VAL, -HUGE_VAL};
  for (const Json& curve : region.at("boundary")) {
    for (const Json& point : curve) {
      for (const std::size_t axis : {0, 1}) {
        low.at(axis) = std::min(low.at(axis), point.at(axis).get<double>());
        high.at(axis) = std::max(high.at(axis), point.at(axis).get<double>());
      }
    }
  }
  text +=
      region.contains("cut") ? "the region is unbounded\n"
      : low[0] > high[0]
          ? "no stable region was found\n"
          : fmt::format("the region spans {:.3g} <= a tau <= {:.3g}, {:.3g} <= b tau <= {:.3g}\n",
                        low[0], high[0], low[1], high[1]);
  if (!region.contains("point")) return text;
  const Json& point = region["point"];
  return text + fmt::format("      at ({}, {}): {}, like exp({} t/tau)\n", cell(point.at("a")),
                            cell(point.at("b")), point.at("stable") ? "stable" : "unstable",
                            cell(point.at("growth_rate")));
}

std::string intervals_text(const Json& analysis) {
  const auto size = [&](const char* key, const char* format) {
    return size_text(analysis.at(key), format);
  };
  if (analysis.value("implicit", false)) {
    return fmt::format(
        "{}; spectral radius at infinity {}; real interval {}, imaginary interval {}",
        analysis.at("a_stable") ? "A-stable" : "not A-stable",
        size("spectral_radius_at_infinity", ".6g"), size("real_stability_interval", ".6g"),
        size("imaginary_stability_interval", ".6g"));
  }
  return fmt::format("real interval {} ({} per evaluation), imaginary interval {} ({})",
                     size("real_stability_interval", ".6g"),
                     size("real_interval_per_evaluation", ".4g"),
                     size("imaginary_stability_interval", ".6g"),
                     size("imaginary_interval_per_evaluation", ".4g"));
}

std::string stability_text(const Json& analysis) {
  const bool converges = analysis.at("convergence_order") != 0;
  const bool rounded = analysis.at("zero_stability") != "unstable" &&
                       !analysis.at("proofs").at("discrete").at("further").empty();
  std::string text = fmt::format(
      "Stability\n  zero-stability: {}; parasitic root v(1) - 1 = {}\n  {}\n"
      "  x' = lambda x: {}\n",
      cell(analysis.at("zero_stability")), cell(analysis.at("parasitic_root"), ".9g"),
      converges ? "global order at least " + cell(analysis.at("convergence_order"))
      : rounded
          ? "as typed, the method does not converge: its error stalls at the size of the rounding"
          : "the method does not converge",
      intervals_text(analysis));
  for (const Json& region : analysis.at("delay_regions")) text += delay_region_text(region);
  return text + "  --out DIR draws the regions; --ratio R adds the one for a delay of R steps.\n";
}

std::string full_text(const Json& analysis) {
  const bool implicit = analysis.value("implicit", false);
  std::string c;
  for (const Json& value : analysis.at("c")) c += (c.empty() ? "" : ", ") + cell(value);
  return fmt::format(
      "{}: {}{} method, c = ({}), evaluations per {}: {}\n{}\nArithmetic: {}\n\n{}\n{}\n{}\n{}",
      cell(analysis.at("method")), implicit ? "implicit " : "",
      analysis.at("two_step") ? "two-step" : "one-step", c, implicit ? "iteration" : "step",
      cell(analysis.at("evaluations_per_step")), cell(analysis.at("source")),
      analysis.at("arithmetic") == "exact" ? "exact"
                                           : "130 digits; a residual below 1e-100 counts as zero",
      source_text(analysis) + classical_text(analysis) + orders_text(analysis),
      theorems_text(analysis), gammas_text(analysis), stability_text(analysis));
}

}  // namespace

std::string analysis_text(const Json& report, Detail detail) {
  const Json all = report.contains("analyses") ? report["analyses"] : Json::array({report});
  std::string text;
  TextTable table(
      {"method", "uniform", "discrete", "stage", "classical", "zero-stability", "parasitic root",
       "real interval", "per evaluation", "A-stable", "at infinity", "error constant"},
      "lr");
  for (const Json& analysis : all) {
    if (detail == Detail::full) text += full_text(analysis) + (all.size() > 1 ? "\n" : "");
    std::vector<std::string> row;
    for (const char* key : {"method", "uniform_order", "discrete_order", "uniform_stage_order",
                            "classical_order", "zero_stability", "parasitic_root"}) {
      row.push_back(cell(analysis.value(key, Json()), ".3f"));
    }
    row.insert(row.end(), {size_text(analysis.at("real_stability_interval"), ".3f"),
                           cell(analysis.at("real_interval_per_evaluation"), ".3f"),
                           analysis.value("a_stable", false) ? "yes" : "no",
                           cell(analysis.value("spectral_radius_at_infinity", Json()), ".3f")});
    row.push_back(cell(analysis.at("error_constant").at("value"), ".2e"));
    table.add(row);
  }
  std::string regions;
  std::string remarks;
  for (const Json& analysis : all) {
    remarks += remarks_text(analysis);
    if (detail == Detail::full || analysis.at("delay_regions").empty()) continue;
    regions += "  " + cell(analysis.at("method")) + "\n";
    for (const Json& region : analysis["delay_regions"]) regions += delay_region_text(region);
  }
  return detail == Detail::full && all.size() == 1
             ? text
             : text + "Proved local orders, and stability\n" + table.text() +
                   "  The classical order holds without a delay, and the others with any.\n" +
                   remarks + regions;
}

}  // namespace rfde::detail
