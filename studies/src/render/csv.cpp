// A report's data as one CSV table, with a row for each run, time or entry.
#include "csv.hpp"

#include <rfde/detail/registry.hpp>
#include <rfde/detail/render.hpp>

#include "content.hpp"

#include <algorithm>
#include <stdexcept>

namespace rfde::detail {
namespace render {
namespace {

/// Paths such as "error.uniform", which heads the column error_uniform.
using Columns = std::vector<std::string_view>;

Cells header_of(const Columns& columns) {
  Cells header(columns.begin(), columns.end());
  for (std::string& name : header) std::replace(name.begin(), name.end(), '.', '_');
  return header;
}

Cells cells_of(const Field& entry, const Columns& columns) {
  Cells cells;
  for (const std::string_view path : columns) {
    const std::size_t dot = path.find('.');
    cells.push_back((dot == std::string_view::npos
                         ? entry[path]
                         : entry[path.substr(0, dot)][path.substr(dot + 1)])
                        .csv());
  }
  return cells;
}

std::string line(Cells first, const Cells& more = {}) {
  first.insert(first.end(), more.begin(), more.end());
  return joined(first, ",") + "\n";
}

std::string flat(const Fields& entries, const Columns& columns) {
  std::string text = line(header_of(columns));
  for (const Field& entry : entries) text += line(cells_of(entry, columns));
  return text;
}

Columns order_columns() {
  return {"method", "problem", "verdict", "observed_order.uniform", "observed_order.discrete"};
}

/// Columns that came after the first release stand last, and only if the report has them.
Columns later_columns(const Fields& series) {
  if (series.empty() || series.front()["standing"].is_null()) return {};
  return {"standing", "precision"};
}

/// Likewise, and only if some run took implicit steps.
Columns newton_columns(const Fields& series) {
  for (const Field& entry : series) {
    for (const Field& run : entry["runs"].items()) {
      if (run["factorisations"].number() > 0) return {"jacobians", "factorisations"};
    }
  }
  return {};
}

Columns run_columns(const Columns& further) {
  Columns columns{"steps", "h", "evaluations", "status", "error.uniform", "error.discrete"};
  columns.insert(columns.end(), further.begin(), further.end());
  return columns;
}

/// A row for each run, between columns of its series.
struct RunTable {
  Columns before, of_run, after;
  Columns last_of_run{};

  [[nodiscard]] std::string header() const {
    Columns all = before;
    for (const Columns* more : {&of_run, &after, &last_of_run})
      all.insert(all.end(), more->begin(), more->end());
    return line(header_of(all));
  }

  [[nodiscard]] std::string rows(const Fields& series, const std::string& prefix = "") const {
    std::string text;
    for (const Field& entry : series) {
      for (const Field& run : entry["runs"].items()) {
        Cells cells = cells_of(entry, before);
        for (std::string& cell : cells_of(run, of_run)) cells.push_back(std::move(cell));
        for (std::string& cell : cells_of(entry, after)) cells.push_back(std::move(cell));
        text += prefix + line(cells, cells_of(run, last_of_run));
      }
    }
    return text;
  }
};

std::string long_run_csv(const Field& report) {
  const Columns columns{"method", "problem", "steps", "h", "growth.verdict", "growth.rate"};
  std::string text = line(header_of(columns), {"t", "error"});
  for (const Field& curve : report.at("curves").items()) {
    const Cells common = cells_of(curve, columns);
    const Fields times = curve["t"].items();
    const Fields errors = curve["error"].items();
    for (std::size_t k = 0; k < std::min(times.size(), errors.size()); ++k)
      text += line(common, {times[k].csv(), errors[k].csv()});
  }
  return text;
}

/// A number, or the text that holds all digits of one.
std::string number_cell(const Field& value, bool is_text) {
  if (!is_text) return value.csv();
  const std::string digits = value.text();
  return digits.find_first_not_of("0123456789+-.eE") == std::string::npos ? digits : "";
}

std::string solution_csv(const Field& report) {
  Cells header{"t"};
  for (const Field& name : report.at("components").items()) header.push_back(name.csv());
  std::string text = line(header);
  const bool is_text = !report["x_text"].is_null();
  const Fields times = report.at(is_text ? "t_text" : "t").items();
  const Fields rows = report.at(is_text ? "x_text" : "x").items();
  for (std::size_t k = 0; k < std::min(times.size(), rows.size()); ++k) {
    text += number_cell(times[k], is_text);
    for (const Field& value : rows[k].items()) text += "," + number_cell(value, is_text);
    text += '\n';
  }
  return text;
}

}  // namespace
}  // namespace render

std::string order_csv(const Json& report) {
  using namespace render;
  const Field root(report);
  const Fields series = root.at("series").items();
  const bool local = root["provenance"]["request"]["local"].is_true();
  const RunTable table{
      order_columns(),
      run_columns(local ? Columns{"error.stage", "error.discrete_stage"} : Columns{}),
      later_columns(series), newton_columns(series)};
  return table.header() + table.rows(series);
}

std::string stiff_csv(const Json& report) {
  using namespace render;
  const Field root(report);
  const Fields series = root.at("series").items();
  const RunTable table{order_columns(), run_columns({"z", "lambda", "stable"}),
                       later_columns(series), newton_columns(series)};
  return "sweep," + table.header() + table.rows(series, "step,") +
         table.rows(root["stiffness"].items(), "stiffness,");
}

std::string work_csv(const Json& report) {
  using namespace render;
  const Fields series = Field(report).at("series").items();
  const RunTable table{{"method", "problem"},
                       run_columns({"error.end", "tolerance", "seconds"}),
                       {"verdict"},
                       newton_columns(series)};
  return table.header() + table.rows(series);
}

std::string longrun_csv(const Json& report) { return render::long_run_csv(render::Field(report)); }

std::string solve_csv(const Json& report) { return render::solution_csv(render::Field(report)); }

std::string analysis_csv(const Json& report) {
  const render::Fields analyses = render::analyses_of(render::Field(report));
  render::Columns columns{"method",
                          "stages",
                          "evaluations_per_step",
                          "arithmetic",
                          "uniform_order",
                          "discrete_order",
                          "uniform_stage_order",
                          "discrete_stage_order",
                          "error_constant.value",
                          "zero_stability",
                          "parasitic_root",
                          "real_stability_interval",
                          "imaginary_stability_interval",
                          "real_interval_per_evaluation",
                          "imaginary_interval_per_evaluation",
                          "classical_order"};
  if (!analyses.empty() && !analyses.front()["a_stable"].is_null())
    columns.insert(columns.end(), {"a_stable", "spectral_radius_at_infinity"});
  return render::flat(analyses, columns);
}

std::string report_csv(const Json& report) {
  using namespace render;
  const Field root(report);
  const std::string kind = kind_of(root);
  if (const Study* study = study_of(report)) return study->csv(report);
  if (kind == "bench") {
    return flat(root.at("cases").items(), {"suite", "problem", "solver", "target_error", "status",
                                           "seconds", "evaluations", "error"});
  }
  if (kind == "methods") {
    return flat(root.at("methods").items(),
                {"name", "stages", "evaluations_per_step", "two_step", "uniform_order",
                 "discrete_order", "uniform_stage_order", "zero_stability", "source"});
  }
  if (kind == "problems") {
    return flat(root.at("problems").items(),
                {"name", "equation", "delay_kind", "dimension", "exact_solution", "attribution"});
  }
  throw std::invalid_argument("a report of the kind '" + kind + "' has no data to tabulate");
}

}  // namespace rfde::detail
