// Reports as text: the table, the lists and the solution.
#include "text_table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {
namespace {

std::size_t width(const std::string& text) {
  return std::count_if(text.begin(), text.end(),
                       [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
}

std::string methods_text(const Json& report) {
  TextTable table({"method", "steps", "evaluations", "uniform", "discrete", "stage", "classical",
                   "zero-stability", "source"},
                  "lrrrrrrl");
  for (const Json& method : report.at("methods")) {
    const std::string stability = cell(method.at("zero_stability"));
    table.add({cell(method.at("name")) + (method.at("default") ? " *" : ""),
               method.at("two_step") ? "2" : "1", cell(method.at("evaluations_per_step")),
               cell(method.at("uniform_order")), cell(method.at("discrete_order")),
               cell(method.at("uniform_stage_order")),
               cell(method.value("classical_order", Json())),
               stability == "unstable" ? "not zero-stable" : stability, cell(method.at("source"))});
  }
  return table.text() +
         "\n* is the default. The local orders are proved; `rfde analyze METHOD` shows how.\n";
}

std::string problems_text(const Json& report) {
  TextTable table({"problem", "delay", "interval", "exact", "parameters", "equation"}, "l");
  for (const Json& problem : report.at("problems")) {
    std::string parameters;
    for (const auto& item : problem.at("parameters").items()) {
      parameters += (parameters.empty() ? "" : " ") + item.key() + "=" + cell(item.value());
    }
    const Json& interval = problem.at("interval");
    table.add({cell(problem.at("name")), cell(problem.at("delay_kind")),
               fmt::format("[{}, {}]", cell(interval.at(0), ".4g"), cell(interval.at(1), ".4g")),
               problem.at("exact_solution") ? "yes" : "no", parameters,
               cell(problem.at("equation"))});
  }
  return table.text();
}

std::string solution_table(const Json& report) {
  constexpr std::size_t most_columns = 8;
  constexpr std::size_t grid_rows = 20;
  const Json& request = report.at("provenance").at("request");
  const Json& components = report.at("components");
  const std::size_t columns = std::min(components.size(), most_columns);
  std::vector<std::string> header{"t"};
  for (std::size_t j = 0; j < columns; ++j) header.push_back(cell(components[j]));
  TextTable table(header, "r");

  // Times that were asked for are all shown. The default grid is thinned.
  const std::size_t rows = report.at("t").size();
  const bool thin = request.contains("points") && request["points"] == default_points;
  const std::size_t stride = thin ? std::max<std::size_t>(rows / grid_rows, 1) : 1;
  const Json& values = report.at(report.contains("x_text") ? "x_text" : "x");
  for (std::size_t i = 0; i < rows; ++i) {
    if (i % stride != 0 && i + 1 != rows) continue;
    std::vector<std::string> row{cell(report.at("t")[i], ".12g")};
    for (std::size_t j = 0; j < columns; ++j) row.push_back(cell(values.at(i).at(j), ".14e"));
    table.add(row);
  }
  if (columns == components.size()) return table.text();
  return table.text() + fmt::format("The first {} of {} components; --csv and --json give all.\n",
                                    columns, components.size());
}

std::string verification_text(const Json& report) {
  if (!report.contains("verified")) return "";
  if (report.at("verified") == true) {
    return fmt::format("verified: the estimated true error is at most {} of the tolerance\n",
                       cell(report.at("error_estimate"), ".2g"));
  }
  return fmt::format("not verified: within the tolerance up to t = {}\n",
                     cell(report.at("reliable_until"), ".12g"));
}

std::string solve_text(const Json& report, Detail detail) {
  return (detail == Detail::full ? solution_table(report) + "\n" : "") +
         fmt::format("{} on {}: {} at t = {} ({} steps, {} rejected, {} evaluations)\n",
                     cell(report.at("method")), cell(report.at("problem")),
                     cell(report.at("status")), cell(report.at("t_end"), ".12g"),
                     cell(report.at("steps")), cell(report.at("rejected")),
                     cell(report.at("evaluations"))) +
         verification_text(report);
}

}  // namespace

TextTable::TextTable(std::vector<std::string> header, std::string alignment)
    : rows_{std::move(header)}, alignment_(std::move(alignment)) {}

std::string TextTable::text() const {
  std::vector<std::size_t> widths;
  for (const auto& row : rows_) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t j = 0; j < row.size(); ++j) widths[j] = std::max(widths[j], width(row[j]));
  }
  std::string text;
  for (const auto& row : rows_) {
    std::string line;
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::string padding(widths[j] - width(row[j]), ' ');
      const bool left = alignment_[std::min(j, alignment_.size() - 1)] == 'l';
      line += "  " + (left ? row[j] + padding : padding + row[j]);
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string printable(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 127; }, ' ');
  return text;
}

std::string cell(const Json& value, const std::string& format) {
  if (value.is_string()) return printable(value);
  if (value.is_number_integer()) return value.dump();
  if (value.is_null() || !std::isfinite(value.get<double>())) return "-";
  return fmt::format(fmt::runtime("{:" + format + "}"), value.get<double>());
}

std::string report_text(const Json& report, Detail detail) {
  const std::string kind = report.at("schema").at("name");
  if (kind == "rfde.methods") return methods_text(report);
  if (kind == "rfde.problems") return problems_text(report);
  if (kind == "rfde.solve") return solve_text(report, detail);
  if (kind == "rfde.longrun") return longrun_text(report, detail);
  if (kind == "rfde.analysis" || kind == "rfde.analyses") return analysis_text(report, detail);
  if (kind == "rfde.order" || kind == "rfde.stiff" || kind == "rfde.work")
    return series_text(report, detail);
  return "";
}

}  // namespace rfde::detail
