// The reports of sweeps as text.
#include "text_table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace rfde::detail {
namespace {

using Row = std::vector<std::string>;

std::string heading(const Json& entry) {
  const Json& reference = entry.at("reference");
  std::string text = fmt::format("{} on {}", cell(entry.at("method")), cell(entry.at("problem")));
  if (entry.contains("z")) text += ", h lambda = " + cell(entry["z"]);
  if (reference.at("kind") == "exact" || reference.at("status") != "success") return text + "\n";
  return fmt::format("{}\n  reference: {}: {}\n", text, cell(reference.at("description")),
                     cell(reference.at("estimated_error"), ".1e"));
}

std::string status_cell(const Json& run) {
  return run.at("status") == "success" ? "" : cell(run.at("status"));
}

/// The order with its uncertainty, or else the verdict.
std::string order_cell(const Json& series, const std::string& measure) {
  const Json& order = series.at("observed_order").at(measure);
  if (order.is_null()) {
    return cell(series.at("verdict") == "converges" ? series.at("fit").at(measure).at("verdict")
                                                    : series.at("verdict"));
  }
  const double uncertainty = series.at("fit").at(measure).at("uncertainty");
  return fmt::format("{:.2f} +- {:.2f}", order.get<double>(), std::max(uncertainty, 0.01));
}

std::string runs_text(const Json& series) {
  const Json& runs = series.at("runs");
  if (runs.empty()) return "";
  const bool adaptive = runs[0].contains("tolerance");
  const bool timed = runs[0].contains("seconds");
  Row header{"steps", "h", "evaluations"};
  if (adaptive) header.insert(header.begin(), "tolerance");
  if (timed) header.emplace_back("seconds");
  for (const auto& error : runs[0].at("error").items()) {
    header.push_back(error.key() + " ");
    if (!adaptive) header.emplace_back("slope");
  }
  TextTable table(header, std::string(header.size(), 'r') + "l");
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Json& run = runs[i];
    Row row{cell(run.at("steps")), cell(run.at("h"), ".3e"), cell(run.at("evaluations"))};
    if (adaptive) row.insert(row.begin(), cell(run.at("tolerance"), ".2e"));
    if (timed) row.push_back(cell(run.at("seconds"), ".2e"));
    for (const auto& error : run.at("error").items()) {
      const Json& fit = series.at("fit").at(error.key());
      const Json& used = fit.at("points_used");
      const bool in_fit = !adaptive && std::find(used.begin(), used.end(), i) != used.end();
      row.push_back(cell(error.value(), ".3e") + (in_fit ? "*" : " "));
      if (!adaptive) row.push_back(cell(fit.at("pairwise_slopes").at(i), ".2f"));
    }
    row.push_back(status_cell(run));
    table.add(row);
  }
  std::string text = table.text();
  if (runs.back().contains("message")) text += "  last run: " + cell(runs.back()["message"]) + "\n";
  if (adaptive) return text;
  const std::string note = cell(series.at("note"));
  return text + fmt::format("  {}{} (* = in the fit)\n", cell(series.at("verdict")),
                            note.empty() ? "" : ": " + note);
}

std::string order_list(const Json& all, const std::string& kind) {
  const bool stiff = kind == "rfde.stiff";
  Row measures;
  for (const auto& order : all.at(0).at("proved_order").items()) measures.push_back(order.key());
  Row header{"method", "problem", stiff ? "classical order" : "proved"};
  if (stiff) header.emplace_back("stage order + 1");
  header.insert(header.end(), measures.begin(), measures.end());
  TextTable table(header, "llr");
  for (const Json& series : all) {
    std::string proved = cell(series.at("proved_order").at("uniform"));
    for (std::size_t i = 1; measures.size() > 2 && i < measures.size(); ++i) {
      proved += ", " + cell(series.at("proved_order").at(measures[i]));
    }
    Row row{cell(series.at("method")), cell(series.at("problem")), proved};
    if (stiff) row.push_back(cell(series.at("stage_order_plus_one")));
    for (const std::string& measure : measures) row.push_back(order_cell(series, measure));
    table.add(row);
  }
  return table.text();
}

/// A row for each method and a column for each problem. Series come problem by problem.
std::string order_matrix(const Json& all, std::size_t methods) {
  Row header{"method", "proved"};
  for (std::size_t i = 0; i < all.size(); i += methods)
    header.push_back(cell(all[i].at("problem")));
  TextTable table(header, "lr");
  for (std::size_t m = 0; m < methods; ++m) {
    Row row{cell(all.at(m).at("method")), cell(all.at(m).at("proved_order").at("uniform"))};
    for (std::size_t i = m; i < all.size(); i += methods) {
      const Json& order = all[i].at("observed_order").at("uniform");
      row.push_back(order.is_null() ? cell(all[i].at("verdict")) : cell(order, ".2f"));
    }
    table.add(row);
  }
  return table.text();
}

std::string cost_list(const Json& all) {
  Row header{"method", "problem"};
  for (const Json& cost : all.at(0).at("to_reach")) {
    const std::string error = cell(cost.at("error"), ".0e");
    header.insert(header.end(), {error + " uniform", error + " at end"});
  }
  TextTable table(header, "llr");
  for (const Json& series : all) {
    Row row{cell(series.at("method")), cell(series.at("problem"))};
    for (const Json& cost : series.at("to_reach")) {
      for (const Json& count : cost.at("evaluations")) row.push_back(cell(count, ".0f"));
    }
    table.add(row);
  }
  return "Evaluations to reach an error\n" + table.text();
}

std::string stiffness_text(const Json& sweep) {
  const Json& runs = sweep.at("runs");
  TextTable table({"h lambda", cell(sweep.at("parameter")), "uniform", "discrete"}, "rrrrl");
  for (const Json& run : runs) {
    table.add({cell(run.at("z")), cell(run.at("parameter")),
               cell(run.at("error").at("uniform"), ".3e"),
               cell(run.at("error").at("discrete"), ".3e"), status_cell(run)});
  }
  return runs.empty() ? ""
                      : fmt::format("  at {} steps:\n", cell(runs[0].at("steps"))) + table.text();
}

std::string summary(const Json& report) {
  const std::string kind = report.at("schema").at("name");
  const Json& all = report.at("series");
  if (kind == "rfde.work") return cost_list(all);
  const Json& request = report.at("provenance").at("request");
  if (request.value("local", false)) {
    return "Local orders: one less than the slope of the error of one step\n" +
           order_list(all, kind);
  }
  const std::size_t methods = request.at("method").size();
  if (kind == "rfde.order" && methods > 1 && all.size() > std::max<std::size_t>(methods, 12)) {
    return "Global orders in the uniform norm\n" + order_matrix(all, methods);
  }
  return (kind == "rfde.stiff" ? "Global orders at fixed h lambda\n" : "Global orders\n") +
         order_list(all, kind);
}

}  // namespace

std::string series_text(const Json& report, Detail detail) {
  std::string text;
  for (std::size_t i = 0; detail == Detail::full && i < report.at("series").size(); ++i) {
    const Json& series = report["series"][i];
    text += heading(series) + runs_text(series);
    if (report.contains("stiffness")) text += stiffness_text(report["stiffness"].at(i));
    text += '\n';
  }
  return text + summary(report);
}

std::string longrun_text(const Json& report, Detail detail) {
  std::string text;
  TextTable summary({"method", "problem", "h", "last error", "growth rate", "verdict"}, "llrrrl");
  for (const Json& curve : report.at("curves")) {
    const Json& growth = curve.at("growth");
    const Json& errors = curve.at("error");
    summary.add({cell(curve.at("method")), cell(curve.at("problem")), cell(curve.at("h"), ".4g"),
                 errors.empty() ? "-" : cell(errors.back(), ".2e"),
                 cell(growth.at("rate"), ".4f") + " +- " + cell(growth.at("uncertainty"), ".4f"),
                 cell(growth.at("verdict")), status_cell(curve)});
    if (detail == Detail::summary) continue;
    TextTable table({"up to t", "largest error"}, "r");
    double largest = 0;
    for (std::size_t i = 0; i < errors.size(); ++i) {
      largest = errors[i].is_null() ? HUGE_VAL : std::max(largest, errors[i].get<double>());
      if ((i + 1) % 5 != 0 && i + 1 != errors.size()) continue;
      table.add({cell(curve.at("t").at(i)), cell(largest, ".3e")});
    }
    text += heading(curve) + fmt::format("  {} steps\n", cell(curve.at("steps"))) + table.text();
    text += curve.contains("message") ? "  " + cell(curve["message"]) + "\n\n" : "\n";
  }
  return text + "The error against time, fitted by exp(rate t)\n" + summary.text();
}

}  // namespace rfde::detail
