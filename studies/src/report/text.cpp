// Reports as text: the table, the lists and the solution.
#include "text_table.hpp"

#include <rfde/detail/estimator.hpp>
#include <rfde/detail/registry.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <set>

namespace rfde::detail {
namespace {

std::size_t width(const std::string& text) {
  return std::count_if(text.begin(), text.end(),
                       [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
}

std::string methods_text(const Json& report) {
  TextTable table({"method", "kind", "steps", "evaluations", "uniform", "discrete", "stage",
                   "classical", "zero-stability", "source"},
                  "llrrrrrrl");
  for (const Json& method : report.at("methods")) {
    const std::string stability = cell(method.at("zero_stability"));
    table.add({cell(method.at("name")) + (method.at("default") ? " *" : ""),
               method.value("implicit", false) ? "implicit" : "explicit",
               method.at("two_step") ? "2" : "1", cell(method.at("evaluations_per_step")),
               cell(method.at("uniform_order")), cell(method.at("discrete_order")),
               cell(method.at("uniform_stage_order")),
               cell(method.value("classical_order", Json())),
               stability == "unstable" ? "not zero-stable" : stability, cell(method.at("source"))});
  }
  return table.text() +
         "\n* is the default. The local orders are proved; `rfde analyze METHOD` shows how.\n"
         "An implicit method takes its evaluations in each of Newton's iterations.\n";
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

SolutionRows stored_rows(const Json& report) {
  const auto entry = [&report](const char* times, const char* states, std::size_t row,
                               std::size_t column) -> const Json& {
    return column == 0 ? report.at(times).at(row) : report.at(states).at(row).at(column - 1);
  };
  SolutionRows rows{report.at("t").size(), report.at("components").size() + 1,
                    [=](std::size_t row, std::size_t column) {
                      const Json& value = entry("t", "x", row, column);
                      return value.is_null() ? missing : value.get<double>();
                    }};
  if (report.contains("x_text")) {
    rows.digits = [=](std::size_t row, std::size_t column) {
      return cell(entry("t_text", "x_text", row, column));
    };
  }
  return rows;
}

/// Asks for each row twice, first for the widths, so that it need not hold them.
void write_aligned(std::size_t count,
                   const std::function<std::vector<std::string>(std::size_t)>& row_at,
                   const std::string& alignment, const Sink& sink) {
  std::vector<std::size_t> widths;
  for (std::size_t i = 0; i < count; ++i) {
    const std::vector<std::string> row = row_at(i);
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t j = 0; j < row.size(); ++j) widths[j] = std::max(widths[j], width(row[j]));
  }
  for (std::size_t i = 0; i < count; ++i) {
    const std::vector<std::string> row = row_at(i);
    std::string line;
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::size_t padding = widths[j] - width(row[j]);
      const bool left = alignment[std::min(j, alignment.size() - 1)] == 'l';
      line.append(left ? 2 : 2 + padding, ' ').append(row[j]).append(left ? padding : 0, ' ');
    }
    line.resize(line.find_last_not_of(' ') + 1);
    sink(line += '\n');
  }
}

std::string newton_text(const Json& report) {
  if (report.value("factorisations", Json(0)) == 0) return "";
  return fmt::format(", {} Jacobians, {} factorisations", cell(report.at("jacobians")),
                     cell(report.at("factorisations")));
}

std::string method_changes_text(const Json& report) {
  // A relaxation oscillation changes twice in every period.
  constexpr std::size_t most_shown = 6;
  const Json changes = report.value("method_changes", Json::array());
  if (changes.size() > 1 && report.value("factorisations", Json(0)) == 0) {
    std::set<std::string> methods{cell(report.at("method"))};
    for (const Json& change : changes) methods.insert(cell(change.at("method")));
    return fmt::format("{} changes of order, among {}\n", changes.size(), fmt::join(methods, ", "));
  }
  std::string text;
  for (std::size_t i = 0; i < std::min(changes.size(), most_shown); ++i) {
    text += fmt::format("changed to {} at t = {}\n", cell(changes[i].at("method")),
                        cell(changes[i].at("t")));
  }
  if (changes.size() <= most_shown) return text;
  return text + fmt::format("{} changes of method in all; --json lists them\n", changes.size());
}

std::string events_text(const Json& report) {
  constexpr std::size_t most_shown = 20;
  if (!report.contains("events")) return "";
  const Json& events = report["events"];
  if (events.empty()) return "no event has fired\n";
  std::string text;
  for (std::size_t i = 0; i < events.size(); ++i) {
    // The last one may have stopped the solve.
    if (i + 1 >= most_shown && i + 1 < events.size()) continue;
    if (i + 1 > most_shown) text += "...\n";
    text += fmt::format("event at t = {}: {}\n", cell(events[i].at("t"), ".12g"),
                        cell(events[i].at("name")));
  }
  if (events.size() <= most_shown) return text;
  return text + fmt::format("{} events in all; --json lists them\n", events.size());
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

}  // namespace

void write_solution_table(const Json& report, const SolutionRows& rows, const Sink& sink) {
  constexpr std::size_t most_columns = 8;
  constexpr std::size_t grid_rows = 20;
  const Json& request = report.at("provenance").at("request");
  const Json& components = report.at("components");
  const std::size_t columns = std::min(components.size(), most_columns);
  // Times that were asked for are all shown. The default grid is thinned, and keeps its end.
  const bool thin = request.contains("points") && request["points"] == default_points;
  const std::size_t stride = thin ? std::max<std::size_t>(rows.count / grid_rows, 1) : 1;
  const std::size_t shown = rows.count == 0 ? 0 : (rows.count + stride - 2) / stride + 1;
  const auto row_at = [&](std::size_t line) {
    const std::size_t i = line == 0 ? 0 : std::min((line - 1) * stride, rows.count - 1);
    std::vector<std::string> row(columns + 1);
    row[0] = line == 0 ? "t" : fmt::format("{:.12g}", rows.value(i, 0));
    for (std::size_t j = 1; j <= columns; ++j) {
      row[j] = line == 0                         ? cell(components[j - 1])
               : rows.digits                     ? rows.digits(i, j)
               : std::isfinite(rows.value(i, j)) ? fmt::format("{:.14e}", rows.value(i, j))
                                                 : "-";
    }
    return row;
  };
  write_aligned(shown + 1, row_at, "r", sink);
  if (columns == components.size()) return;
  sink(fmt::format("The first {} of {} components; --csv and --json give all.\n", columns,
                   components.size()));
}

std::string solve_text(const Json& report, Detail detail) {
  std::string table;
  if (detail == Detail::full) {
    write_solution_table(report, stored_rows(report),
                         [&](std::string_view line) { table += line; });
    table += '\n';
  }
  return table +
         fmt::format("{} on {}: {} at t = {} ({} steps, {} rejected, {} evaluations{})\n",
                     cell(report.at("method")), cell(report.at("problem")),
                     cell(report.at("status")), cell(report.at("t_end"), ".12g"),
                     cell(report.at("steps")), cell(report.at("rejected")),
                     cell(report.at("evaluations")), newton_text(report)) +
         events_text(report) + method_changes_text(report) + verification_text(report);
}

TextTable::TextTable(std::vector<std::string> header, std::string alignment)
    : rows_{std::move(header)}, alignment_(std::move(alignment)) {}

std::string TextTable::text() const {
  std::string text;
  write_aligned(
      rows_.size(), [&](std::size_t i) { return rows_[i]; }, alignment_,
      [&](std::string_view line) { text += line; });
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
  const Study* study = study_of(report);
  return study != nullptr ? study->text(report, detail) : "";
}

}  // namespace rfde::detail
