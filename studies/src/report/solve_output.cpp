#include <rfde/detail/solve_output.hpp>
#include <rfde/detail/sweeps.hpp>

#include "../render/csv.hpp"
#include "../render/markup.hpp"
#include "study_report.hpp"
#include "text_table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rfde::detail {
namespace {

/// The rows of the table on the page, and in each short stretch those with the extremes of a
/// component.
std::vector<std::size_t> telling_rows(const SolutionRows& rows, std::size_t stretch) {
  // A plot shows no more components than this.
  constexpr std::size_t most_plotted = 8;
  constexpr std::size_t table_parts = 10;
  std::vector<std::size_t> kept;
  for (std::size_t n = 0; n <= table_parts; ++n) kept.push_back(n * (rows.count - 1) / table_parts);
  for (std::size_t first = 0; first < rows.count; first += stretch) {
    for (std::size_t column = 1; column < std::min(rows.columns, most_plotted + 1); ++column) {
      std::size_t low = first;
      std::size_t high = first;
      for (std::size_t row = first; row < std::min(first + stretch, rows.count); ++row) {
        if (rows.value(row, column) < rows.value(low, column)) low = row;
        if (rows.value(row, column) > rows.value(high, column)) high = row;
      }
      kept.insert(kept.end(), {low, high});
    }
  }
  std::sort(kept.begin(), kept.end());
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  return kept;
}

/// The times if `states` is false, and else a list for each row.
void write_json_rows(const SolutionRows& rows, bool states, bool as_digits, const Sink& sink) {
  const auto entry = [&](std::size_t row, std::size_t column) -> std::string {
    if (as_digits) return '"' + rows.digits(row, column) + '"';
    const double value = rows.value(row, column);
    if (!std::isfinite(value)) return "null";
    // A whole number must still read as a real one.
    const std::string number = fmt::format("{}", value);
    return number.find_first_of(".e") == std::string::npos ? number + ".0" : number;
  };
  for (std::size_t row = 0; row < rows.count; ++row) {
    std::string text = row > 0 ? "," : "";
    if (!states) text += entry(row, 0);
    for (std::size_t column = 1; states && column < rows.columns; ++column)
      text += (column == 1 ? "\n  [" : ",") + entry(row, column);
    sink(states ? text + "]" : text);
  }
}

/// The chosen expressions stand in for the components. The first may be the abscissa.
Json with_plotted(Json report, Plotted plotted, bool has_abscissa) {
  if (has_abscissa) {
    Json values = Json::array();
    for (std::vector<double>& row : plotted.rows) {
      values.push_back(row.front());
      row.erase(row.begin());
    }
    report["abscissa"] = {{"name", plotted.names.front()}, {"values", std::move(values)}};
    plotted.names.erase(plotted.names.begin());
  }
  report["components"] = plotted.names;
  report["t"] = plotted.times;
  report["x"] = plotted.rows;
  return report;
}

}  // namespace

SolveOutput::SolveOutput(const Request& request)
    : request_(request), result_(std::make_shared<SolveResult>(solve_study(request))) {}

Json SolveOutput::summary() const { return solve_report_with(request_, *result_, {}); }

Json SolveOutput::whole() const {
  std::vector<std::size_t> all(result_->rows.count);
  std::iota(all.begin(), all.end(), 0);
  return solve_report_with(request_, *result_, all);
}

Json SolveOutput::chosen_plot() const {
  if (!request_.plot.is_given()) return sketch();
  return with_plotted(summary(), result_->plotted, !request_.plot.x.empty());
}

Json SolveOutput::sketch() const {
  // Many for each pixel, and no fewer than the steps, or the plot would warn of too few times.
  constexpr std::size_t fewest_stretches = 10'000;
  const std::size_t stretch = result_->rows.count / std::max(fewest_stretches, result_->steps);
  // The times of --at come in any order.
  if (stretch <= 2 || !request_.at.empty()) return whole();
  return solve_report_with(request_, *result_, telling_rows(result_->rows, stretch));
}

void SolveOutput::write_csv(const Sink& sink) const {
  sink(solve_csv(summary()));
  const SolutionRows& rows = result_->rows;
  for (std::size_t row = 0; row < rows.count; ++row) {
    for (std::size_t column = 0; column < rows.columns; ++column) {
      const double value = rows.value(row, column);
      sink(rows.digits && std::isfinite(value) ? rows.digits(row, column)
                                               : render::csv_number(value));
      sink(column + 1 < rows.columns ? "," : "\n");
    }
  }
}

void SolveOutput::write_json(const Sink& sink) const {
  // Only a member of the report itself starts a line with one space, and no string holds a line
  // end.
  const std::string frame = json_text(summary());
  std::size_t done = 0;
  for (const std::string_view key : {"t", "x", "t_text", "x_text"}) {
    const std::string opening = fmt::format("\n \"{}\": [", key);
    const std::size_t found = frame.find(opening, done);
    if (found == std::string::npos) continue;
    sink(std::string_view(frame).substr(done, found + opening.size() - done));
    done = found + opening.size();
    write_json_rows(result_->rows, key.starts_with('x'), key.ends_with("_text"), sink);
  }
  sink(std::string_view(frame).substr(done));
}

void SolveOutput::write_text(const Sink& sink) const {
  const Json report = summary();
  write_solution_table(report, result_->rows, sink);
  sink("\n" + solve_text(report, Detail::summary));
}

}  // namespace rfde::detail
