// The reports of sweeps as text.
#include "../render/verdicts.hpp"
#include "text_table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

namespace rfde::detail {
namespace {

using Row = std::vector<std::string>;

std::string heading(const Json& entry) {
  const Json& reference = entry.at("reference");
  std::string text = fmt::format("{} on {}", cell(entry.at("method")), cell(entry.at("problem")));
  if (entry.contains("z")) text += ", h lambda = " + cell(entry["z"]);
  if (entry.value("precision", "") == "quad") text += ", in quad precision";
  if (reference.at("kind") == "exact" || reference.at("status") != "success") return text + "\n";
  return fmt::format("{}\n  reference: {}: {}\n", text, cell(reference.at("description")),
                     cell(reference.at("estimated_error"), ".1e"));
}

std::string status_cell(const Json& run) {
  return run.at("status") == "success" ? "" : cell(run.at("status"));
}

std::string or_dash(const std::string& words) { return words.empty() ? "-" : words; }

std::string promised_cell(const Json& series, const std::string& measure = "uniform") {
  return or_dash(render::promised_words(render::Field(series), measure));
}

std::string order_legend(const Json& all) {
  std::string text;
  for (const std::string& sentence : render::standing_legend(render::Field(all).items()))
    text += "  " + sentence + "\n";
  return text;
}

/// The first message of each kind of failure.
std::string failures_text(const Json& runs) {
  std::string text;
  std::set<std::string> told;
  for (const Json& run : runs) {
    if (run.contains("message") && told.insert(cell(run.at("status"))).second)
      text += fmt::format("  {}: {}\n", cell(run["status"]), cell(run["message"]));
  }
  return text;
}

std::string runs_text(const Json& series) {
  const Json& runs = series.at("runs");
  if (runs.empty()) return "";
  const bool adaptive = runs[0].contains("tolerance");
  const bool timed = runs[0].contains("seconds");
  const bool implicit = std::any_of(runs.begin(), runs.end(), [](const Json& run) {
    return run.value("factorisations", Json()) > 0;
  });
  Row counts{"evaluations"};
  if (implicit) counts.insert(counts.end(), {"jacobians", "factorisations"});
  Row header{"steps", "h"};
  header.insert(header.end(), counts.begin(), counts.end());
  if (adaptive) header.insert(header.begin(), "tolerance");
  if (timed) header.emplace_back("seconds");
  for (const auto& error : runs[0].at("error").items()) {
    header.push_back(error.key() + " ");
    if (!adaptive) header.emplace_back("slope");
  }
  TextTable table(header, std::string(header.size(), 'r') + "l");
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Json& run = runs[i];
    Row row{cell(run.at("steps")), cell(run.at("h"), ".3e")};
    for (const std::string& count : counts) row.push_back(cell(run.at(count)));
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
  const std::string note = cell(series.at("note"));
  return table.text() + failures_text(runs) +
         fmt::format("  {}{}{}\n", cell(series.at("verdict")), note.empty() ? "" : ": " + note,
                     adaptive ? "" : " (* = in the fit)");
}

std::string order_list(const Json& all) {
  const bool stiff = all.at(0).contains("stage_order_plus_one");
  Row measures;
  for (const auto& order : all.at(0).at("proved_order").items()) measures.push_back(order.key());
  Row header{"method", "problem", stiff ? "non-stiff order" : "proved"};
  if (stiff) header.insert(header.end(), {"on ODEs", "stage order + 1"});
  header.insert(header.end(), measures.begin(), measures.end());
  TextTable table(header, "llr");
  for (const Json& series : all) {
    std::string proved = promised_cell(series);
    for (std::size_t i = 1; measures.size() > 2 && i < measures.size(); ++i) {
      proved += ", " + promised_cell(series, measures[i]);
    }
    Row row{cell(series.at("method")), cell(series.at("problem")), proved};
    if (stiff) {
      row.insert(row.end(), {cell(series.value("ode_order", Json())),
                             cell(series.at("stage_order_plus_one"))});
    }
    for (const std::string& measure : measures)
      row.push_back(render::order_words(render::Field(series), measure, "+-"));
    table.add(row);
  }
  return table.text() + order_legend(all);
}

/// A row for each method and a column for each problem. Series come problem by problem.
std::string order_matrix(const Json& all, std::size_t methods) {
  Row header{"method", "proved"};
  for (std::size_t i = 0; i < all.size(); i += methods)
    header.push_back(cell(all[i].at("problem")));
  TextTable table(header, "lr");
  for (std::size_t m = 0; m < methods; ++m) {
    Row row{cell(all.at(m).at("method")), promised_cell(all.at(m))};
    for (std::size_t i = m; i < all.size(); i += methods) {
      row.push_back(render::order_words(render::Field(all[i]), "uniform", ""));
    }
    table.add(row);
  }
  return table.text() + order_legend(all);
}

std::string cost_list(const Json& all) {
  Row header{"method", "problem"};
  for (const Json& cost : all.at(0).at("to_reach")) {
    const std::string error = cell(cost.at("error"), ".0e");
    header.insert(header.end(), {error + " uniform", error + " at end"});
  }
  header.emplace_back("verdict");
  TextTable table(header, "llr");
  for (const Json& series : all) {
    Row row{cell(series.at("method")), cell(series.at("problem"))};
    for (const Json& cost : series.at("to_reach")) {
      for (const auto& count : cost.at("evaluations").items()) {
        const std::string figure = count.value().is_null() ? "" : cell(count.value(), ".0f");
        row.push_back(or_dash(render::cost_words(render::Field(cost), count.key(), figure, "<=")));
      }
    }
    row.push_back(cell(series.at("verdict")));
    table.add(row);
  }
  return "Evaluations to reach an error\n" + table.text() + "  " +
         render::cost_legend(render::Field(all).items()) + "\n";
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

std::string details_text(const Json& report, Detail detail) {
  std::string text;
  for (std::size_t i = 0; detail == Detail::full && i < report.at("series").size(); ++i) {
    const Json& series = report["series"][i];
    text += heading(series) + runs_text(series);
    if (report.contains("stiffness")) text += stiffness_text(report["stiffness"].at(i));
    text += '\n';
  }
  return text;
}

}  // namespace

std::string order_text(const Json& report, Detail detail) {
  // Beyond this many series a matrix is easier to read than a list.
  constexpr std::size_t longest_list = 12;
  const Json& all = report.at("series");
  const std::string details = details_text(report, detail);
  if (report.at("provenance").at("request").value("local", false)) {
    return details + "Local orders: one less than the slope of the error of one step\n" +
           order_list(all);
  }
  const std::size_t methods = render::distinct(render::Field(all).items(), "method").size();
  if (methods > 1 && all.size() > std::max(methods, longest_list))
    return details + "Global orders in the uniform norm\n" + order_matrix(all, methods);
  return details + "Global orders\n" + order_list(all);
}

std::string stiff_text(const Json& report, Detail detail) {
  return details_text(report, detail) + "Global orders at fixed h lambda\n" +
         order_list(report.at("series"));
}

std::string work_text(const Json& report, Detail detail) {
  return details_text(report, detail) + cost_list(report.at("series"));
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
