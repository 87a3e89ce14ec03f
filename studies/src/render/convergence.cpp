// Order studies and the stage-order study.
#include <rfde/detail/estimator.hpp>

#include "layout.hpp"
#include "verdicts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace rfde::detail::render {
namespace {

double observed(const Field& series, std::string_view norm = "uniform") {
  return series["observed_order"][norm].number();
}

std::string or_no_value(const std::string& words) { return words.empty() ? no_value : words; }

std::string order_cell(const Field& series, std::string_view norm) {
  return or_no_value(order_words(series, norm, ""));
}

std::string order_with_uncertainty(const Field& series, std::string_view norm) {
  return or_no_value(order_words(series, norm, "±"));
}

std::string proved_cell(const Field& series, std::string_view norm = "uniform") {
  return or_no_value(promised_words(series, norm));
}

void explain_standings(const Fields& series, std::vector<Table>& tables) {
  for (const std::string& sentence : standing_legend(series)) {
    for (Table& table : tables) table.caption += " " + sentence;
  }
}

Fields with_standing(Fields series, const std::string& standing) {
  std::erase_if(series, [&](const Field& entry) { return standing_of(entry) != standing; });
  return series;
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
  for (const auto& [verdict, words] :
       {std::pair{"unstable", "Outside the stability region, so unstable and without an order: "},
        std::pair{"inconclusive", "Too little evidence for an order, so inconclusive: "},
        std::pair{"exact", "Up to rounding, exact: "}}) {
    std::vector<std::string> names;
    for (const Field& entry : having(series, "verdict", verdict))
      names.push_back(series_name(entry));
    if (!names.empty())
      findings.push_back({words + enumeration(names, 4) + ".", verdict != std::string("exact")});
  }
}

/// `promise` is "proved" or "claimed", and all the series have an order of that kind.
void add_standings(const Fields& series, const std::string& subject, const std::string& promise,
                   std::vector<Finding>& findings) {
  // More names than this are counted, not listed.
  constexpr std::size_t most_named = 4;
  const auto add = [&](const char* standing, const std::string& words, bool is_warning) {
    std::vector<std::string> names;
    for (const Field& entry : with_standing(series, standing)) {
      const Field order =
          promise == "proved" ? entry["proved_order"]["uniform"] : entry["claimed_order"];
      names.push_back(fmt::format("{} ({}, {} {})", series_name(entry), fixed(observed(entry), 2),
                                  promise, fixed(order.number(), 0)));
    }
    if (names.empty()) return;
    const bool counted = names.size() > most_named && standing == std::string("as_proved");
    findings.push_back({fmt::format("The {} {} {}.", subject, words,
                                    counted ? fmt::format("{} of the {} series, to within {}",
                                                          names.size(), series.size(), order_margin)
                                            : enumeration(names, most_named)),
                        is_warning});
  };
  add("as_proved", "is as " + promise + " for", false);
  add("higher", "has settled higher than " + promise + ", on these problems only, for", false);
  add("transient", "is transient, as the leading term of the error has not yet taken over, for",
      false);
  add("unsettled", "is unsettled, and not as " + promise + ", for", true);
  add("lower", "is lower than " + promise + " for", true);
}

void add_order_findings(const Fields& series, const std::string& subject,
                        std::vector<Finding>& findings) {
  Fields proved;
  Fields claimed;
  for (const Field& entry : series)
    (entry["claimed_order"].is_null() ? proved : claimed).push_back(entry);
  add_standings(proved, subject, "proved", findings);
  add_standings(claimed, subject, "claimed", findings);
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

/// What is proved with any delay may be far less than a method is known for. Says so of the series
/// that show no more than that, and returns the others.
Fields add_ode_gaps(const Fields& series, const std::string& place,
                    std::vector<Finding>& findings) {
  constexpr double highest_checked = 10;
  std::vector<std::string> names;
  Fields others;
  for (const Field& entry : series) {
    const double known = entry["ode_order"].number();
    if (known > entry["classical_order"].number() && standing_of(entry) == "as_proved") {
      names.push_back(fmt::format("{} ({} of {})", entry["method"].text(),
                                  fixed(observed(entry), 2),
                                  fixed(known, 0) + (known >= highest_checked ? " or more" : "")));
    } else {
      others.push_back(entry);
    }
  }
  if (!names.empty()) {
    findings.push_back(
        {fmt::format("{} the order falls from that on ordinary equations to the least that is "
                     "proved with delays for {}.",
                     place, enumeration(names))});
  }
  return others;
}

void add_reduction_findings(const Fields& series, const std::string& condition,
                            std::vector<Finding>& findings) {
  for (const std::string& problem : distinct(series, "problem")) {
    const Fields others = add_ode_gaps(having(series, "problem", problem),
                                       fmt::format("On {}{}", problem, condition), findings);
    std::vector<std::string> clauses;
    for (const auto& [standing, words] :
         {std::pair{"as_proved", "kept by "}, std::pair{"higher", "higher for "},
          std::pair{"transient", "transient for "}, std::pair{"unsettled", "unsettled for "},
          std::pair{"lower", "reduced for "}}) {
      std::vector<std::string> names;
      for (const Field& entry : with_standing(others, standing)) {
        names.push_back(fmt::format("{} ({} of {})", entry["method"].text(),
                                    fixed(observed(entry), 2),
                                    fixed(entry["classical_order"].number(), 0)));
      }
      if (!names.empty()) clauses.push_back(words + enumeration(names));
    }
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
  add_order_findings(series, (local ? "local order" : "order") + condition, content.findings);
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
  explain_standings(series, content.tables);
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
                  ", beside the orders without stiffness, on ordinary equations (checked up to 10) "
                  "and with any delay, and the stage order + 1.",
              {"method", "problem", "on ODEs", "with delays", "stage order + 1", "observed"},
              2};
  Fields stable;
  for (const Field& entry : series) {
    if (entry["verdict"].text() != "unstable") stable.push_back(entry);
    table.rows.push_back({entry["method"].text(), entry["problem"].text(),
                          fixed(entry["ode_order"].number(), 0),
                          fixed(entry["classical_order"].number(), 0),
                          fixed(entry["stage_order_plus_one"].number(), 0),
                          order_with_uncertainty(entry, "uniform")});
  }
  content.tables = {table};
  explain_standings(series, content.tables);
  add_errors_of_runs(series, content);
  add_reduction_findings(series, condition, content.findings);
  add_verdicts(series, content.findings);
  content.figures = convergence_figures(stable, "uniform error", condition);
  for (Figure& figure : stiffness_figures(report["stiffness"].items()))
    content.figures.push_back(std::move(figure));
  return content;
}

}  // namespace rfde::detail::render
