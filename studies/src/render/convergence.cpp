// Order studies and the stage-order study.
#include "layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace rfde::detail::render {
namespace {

/// How far an observed order may lie below another and still count as reaching it.
constexpr double order_margin = 0.3;

double observed(const Field& series, std::string_view norm = "uniform") {
  return series["observed_order"][norm].number();
}

/// The order, or the reason that there is none.
std::string order_cell(const Field& series, std::string_view norm) {
  if (std::isfinite(observed(series, norm))) return fixed(observed(series, norm), 2);
  const std::string verdict = series["fit"][norm]["verdict"].text();
  return verdict.empty() || verdict == "converges" ? no_value : verdict;
}

std::string order_with_uncertainty(const Field& series, std::string_view norm) {
  const double uncertainty = series["fit"][norm]["uncertainty"].number();
  if (!std::isfinite(observed(series, norm) + uncertainty)) return order_cell(series, norm);
  return order_cell(series, norm) + " ± " + fixed(std::max(uncertainty, 0.01), 2);
}

std::string proved_cell(const Field& series, std::string_view norm = "uniform") {
  const double order = series["proved_order"][norm].number();
  return order > 0 ? fixed(order, 0) : no_value;
}

std::vector<Figure> convergence_figures(const Fields& series, const std::string& error,
                                        const std::string& condition) {
  std::vector<Figure> figures;
  for (const Group& group : groups_of(series)) {
    Figure figure = figure_of_runs(
        group, {"step size " + symbol("h"), true}, {error, true}, [](const Field& run) {
          return Point{run["h"].number(), run["error"]["uniform"].number()};
        });
    std::set<int> slopes;
    for (const Field& entry : group.entries) {
      const double slope = entry["fit"]["uniform"]["slope"].number();
      if (std::isfinite(observed(entry)) && slope >= 0.5 && slope < 100)
        slopes.insert(static_cast<int>(std::lround(slope)));
    }
    add_reference_slopes(figure, {slopes.begin(), slopes.end()});
    figure.caption = fmt::format("{}: {} against the step size{}.{}", group.title, error, condition,
                                 slopes.empty() ? "" : " The numbered lines are reference slopes.");
    if (!having(group.entries, "verdict", "diverges").empty())
      figure.caption += " Errors that diverge may lie off the scale.";
    figures.push_back(std::move(figure));
  }
  return figures;
}

Table order_list(const Fields& series, const std::string& condition) {
  Table table{
      "Observed orders of convergence" + condition + ", beside the order that is proved at least.",
      {"method", "problem", "proved", "uniform", "discrete"},
      2};
  for (const Field& entry : series) {
    table.rows.push_back({entry["method"].text(), entry["problem"].text(), proved_cell(entry),
                          order_with_uncertainty(entry, "uniform"),
                          order_with_uncertainty(entry, "discrete")});
  }
  return table;
}

Table order_matrix(const Fields& series, std::string_view norm, const std::string& condition) {
  const std::vector<std::string> problems = distinct(series, "problem");
  Table table{
      fmt::format("Observed {} orders of convergence{}, beside the order that is proved at least.",
                  norm, condition),
      {"method", "proved"}};
  table.header.insert(table.header.end(), problems.begin(), problems.end());
  for (const std::string& method : distinct(series, "method")) {
    const Fields own = having(series, "method", method);
    Cells row{method, proved_cell(own.front(), norm)};
    for (const std::string& problem : problems) {
      const Fields found = having(own, "problem", problem);
      row.push_back(found.empty() ? no_value : order_cell(found.front(), norm));
    }
    table.rows.push_back(std::move(row));
  }
  table.is_detail = norm != "uniform";
  return table;
}

Table local_orders(const Fields& series) {
  Table table{"Local orders observed in one step from exact data. In brackets: proved at least.",
              {"method", "problem", "uniform", "discrete", "uniform stage", "discrete stage"},
              2};
  for (const Field& entry : series) {
    Cells row{entry["method"].text(), entry["problem"].text()};
    for (const char* norm : {"uniform", "discrete", "stage", "discrete_stage"}) {
      row.push_back(order_cell(entry, norm) + " (" + proved_cell(entry, norm) + ")");
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

Table errors_of_runs(const Field& series) {
  Table table{
      "Errors of " + series_name(series) + ", with the slope from the next longer step.",
      {"steps", symbol("h"), "evaluations", "uniform error", "slope", "discrete error", "slope"},
      0};
  table.is_detail = true;
  const Fields runs = series["runs"].items();
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const Field& run = runs[i];
    Cells row{fixed(run["steps"].number(), 0), scientific(run["h"].number(), 2),
              fixed(run["evaluations"].number(), 0)};
    for (const char* norm : {"uniform", "discrete"}) {
      const Fields slopes = series["fit"][norm]["pairwise_slopes"].items();
      const std::string status = run["status"].text();
      row.push_back(status == "success" ? scientific(run["error"][norm].number(), 2) : status);
      row.push_back(i < slopes.size() ? fixed(slopes[i].number(), 2) : no_value);
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

/// A table for each series, if there are few enough to print.
void add_errors_of_runs(const Fields& series, Content& content) {
  if (series.size() > 16) return;
  for (const Field& entry : series) content.tables.push_back(errors_of_runs(entry));
}

/// What gave no order, method by method.
void add_verdicts(const Fields& series, std::vector<Finding>& findings) {
  const Fields diverging = having(series, "verdict", "diverges");
  for (const std::string& method : distinct(diverging, "method")) {
    const Fields own = having(diverging, "method", method);
    const bool unstable = own.front()["zero_stability"].text() == "unstable";
    findings.push_back(
        {fmt::format("{} diverges on {}{}.", method, enumeration(distinct(own, "problem"), 3),
                     unstable ? ": it is not zero-stable" : ""),
         true});
  }
  for (const std::string verdict : {"inconclusive", "exact"}) {
    std::vector<std::string> names;
    for (const Field& entry : having(series, "verdict", verdict))
      names.push_back(series_name(entry));
    if (names.empty()) continue;
    const bool exact = verdict == "exact";
    findings.push_back({(exact ? "Exact up to rounding: " : "Too little evidence for an order: ") +
                            enumeration(names, 4) + ".",
                        !exact});
  }
}

void add_order_findings(const Fields& series, const std::string& what, const std::string& condition,
                        std::vector<Finding>& findings) {
  std::vector<std::string> reached;
  std::vector<std::string> short_of;
  for (const Field& entry : series) {
    const double proved = entry["proved_order"]["uniform"].number();
    if (!std::isfinite(observed(entry))) continue;
    const std::string words = fmt::format("{} ({}, proved {})", series_name(entry),
                                          order_cell(entry, "uniform"), proved_cell(entry));
    (observed(entry) < proved - order_margin ? short_of : reached).push_back(words);
  }
  const std::size_t measured = reached.size() + short_of.size();
  if (reached.size() > 3) {
    findings.push_back({fmt::format("{} {} measured {}s{} reach the proved order, to within {}.",
                                    short_of.empty() ? "All" : fmt::format("{} of", reached.size()),
                                    measured, what, condition, order_margin)});
  } else if (!reached.empty()) {
    findings.push_back(
        {fmt::format("The {}{} is as proved for {}.", what, condition, enumeration(reached))});
  }
  if (!short_of.empty()) {
    findings.push_back({fmt::format("The {}{} is lower than proved for {}.", what, condition,
                                    enumeration(short_of, 4)),
                        true});
  }
}

void add_norm_gaps(const Fields& series, std::vector<Finding>& findings) {
  for (const std::string& method : distinct(series, "method")) {
    const Field entry = having(series, "method", method).front();
    if (!(entry["proved_order"]["discrete"].number() > entry["proved_order"]["uniform"].number()) ||
        !(observed(entry, "discrete") > observed(entry) + 0.5)) {
      continue;
    }
    findings.push_back({fmt::format("{} has the local uniform order {}, but the discrete order {}.",
                                    series_name(entry), order_cell(entry, "uniform"),
                                    order_cell(entry, "discrete"))});
  }
}

void add_reduction_findings(const Fields& series, const std::string& condition,
                            std::vector<Finding>& findings) {
  for (const std::string& problem : distinct(series, "problem")) {
    std::vector<std::string> kept;
    std::vector<std::string> reduced;
    for (const Field& entry : having(series, "problem", problem)) {
      const double classical = entry["classical_order"].number();
      if (!std::isfinite(observed(entry))) continue;
      (observed(entry) < classical - order_margin ? reduced : kept)
          .push_back(fmt::format("{} ({} of {})", entry["method"].text(),
                                 order_cell(entry, "uniform"), fixed(classical, 0)));
    }
    std::vector<std::string> clauses;
    if (!kept.empty()) clauses.push_back("kept by " + enumeration(kept));
    if (!reduced.empty()) clauses.push_back("reduced for " + enumeration(reduced));
    if (clauses.empty()) continue;
    findings.push_back(
        {fmt::format("On {}{} the order is {}.", problem, condition, joined(clauses, "; it is "))});
  }
}

std::vector<Figure> stiffness_figures(const Fields& sweeps) {
  std::vector<Figure> figures;
  for (const Group& group : groups_of(sweeps)) {
    Figure figure = figure_of_runs(
        group, {"stiffness |" + symbol("hλ") + "|", true}, {"uniform error", true},
        [](const Field& run) {
          return Point{std::abs(run["z"].number()), run["error"]["uniform"].number()};
        });
    figure.name = "stiffness" + (group.name.empty() ? "" : "-" + group.name);
    figure.caption = group.title +
                     ": error against the stiffness at a fixed step. Runs outside a method's "
                     "stability region are left out.";
    figures.push_back(std::move(figure));
  }
  return figures;
}

}  // namespace

Content order_content(const Field& report) {
  const Fields series = report.at("series").items();
  const Field request = report["provenance"]["request"];
  const bool local = request["local"].is_true();
  const std::string condition =
      request["ignore-breaks"].is_true() ? " with breaking points ignored" : "";
  Content content{local ? "Local orders" : "Orders of convergence" + condition};
  add_order_findings(series, local ? "local order" : "order", condition, content.findings);
  if (local) add_norm_gaps(series, content.findings);
  add_verdicts(series, content.findings);
  if (local) {
    content.tables = {local_orders(series)};
  } else if (series.size() > 16 && distinct(series, "problem").size() > 1) {
    content.tables = {order_matrix(series, "uniform", condition),
                      order_matrix(series, "discrete", condition)};
  } else {
    content.tables = {order_list(series, condition)};
  }
  add_errors_of_runs(series, content);
  content.figures =
      convergence_figures(series, local ? "uniform error of one step" : "uniform error", condition);
  return content;
}

Content stiff_content(const Field& report) {
  const Fields series = report.at("series").items();
  const bool one_z =
      !series.empty() && std::all_of(series.begin(), series.end(), [&](const Field& entry) {
        return entry["z"].number() == series.front()["z"].number();
      });
  const std::string condition =
      one_z ? " at " + symbol("hλ") + " = " + general(series.front()["z"].number())
            : " at fixed " + symbol("hλ");
  Content content{"Order reduction"};
  Table table{"Observed uniform orders" + condition +
                  ", beside the classical order and the stage order + 1.",
              {"method", "problem", "classical", "stage order + 1", "observed"},
              2};
  Fields stable;
  std::vector<std::string> unstable;
  for (const Field& entry : series) {
    const Fields runs = entry["runs"].items();
    const bool outside = !runs.empty() && having(runs, "status", "unstable").size() == runs.size();
    if (outside) unstable.push_back(series_name(entry));
    if (!outside) stable.push_back(entry);
    table.rows.push_back({entry["method"].text(), entry["problem"].text(),
                          fixed(entry["classical_order"].number(), 0),
                          fixed(entry["stage_order_plus_one"].number(), 0),
                          outside ? "unstable" : order_with_uncertainty(entry, "uniform")});
  }
  content.tables = {table};
  add_errors_of_runs(series, content);
  add_reduction_findings(stable, condition, content.findings);
  add_verdicts(stable, content.findings);
  if (!unstable.empty()) {
    content.findings.push_back({"Outside the stability region" + condition +
                                    ", so without an order: " + enumeration(unstable) + ".",
                                true});
  }
  content.figures = convergence_figures(stable, "uniform error", condition);
  for (Figure& figure : stiffness_figures(report["stiffness"].items()))
    content.figures.push_back(std::move(figure));
  return content;
}

}  // namespace rfde::detail::render
