// Work-precision studies.
#include "layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace rfde::detail::render {
namespace {

/// `measure` is "evaluations" or "seconds". NaN if the error is never reached.
double cost(const Field& series, double error, std::string_view measure) {
  for (const Field& entry : series["to_reach"].items()) {
    if (entry["error"].number() == error) return entry[measure]["uniform"].number();
  }
  return std::numeric_limits<double>::quiet_NaN();
}

/// From the largest to the smallest.
std::vector<double> target_errors(const Fields& series) {
  std::set<double> errors;
  for (const Field& entry : series) {
    for (const Field& target : entry["to_reach"].items()) {
      if (target["error"].number() > 0) errors.insert(target["error"].number());
    }
  }
  return {errors.rbegin(), errors.rend()};
}

Table cost_table(const Fields& series, std::string_view measure) {
  const bool time = measure == "seconds";
  const std::vector<double> errors = target_errors(series);
  Table table{fmt::format("{} to reach a uniform error, interpolated between runs. A dash: no runs "
                          "bracket that error.",
                          time ? "Time" : "Evaluations of " + symbol("f")),
              {"problem", "method"},
              2};
  table.is_detail = time;
  for (const double error : errors) table.header.push_back(general(error));
  for (const std::string& problem : distinct(series, "problem")) {
    for (const Field& entry : having(series, "problem", problem)) {
      Cells row{problem, entry["method"].text()};
      for (const double error : errors) {
        const double value = cost(entry, error, measure);
        row.push_back(time ? duration(value) : fixed(value, 0));
      }
      table.rows.push_back(std::move(row));
    }
  }
  return table;
}

/// The cheapest method on one problem, at the smallest error that most methods reach.
std::string comparison(const Fields& series) {
  std::string words;
  std::size_t most = 1;
  for (const double error : target_errors(series)) {
    std::vector<std::pair<double, std::string>> costs;
    for (const Field& entry : series) {
      const double value = cost(entry, error, "evaluations");
      if (value > 0) costs.emplace_back(value, entry["method"].text());
    }
    if (costs.size() < std::min<std::size_t>(most, 2)) continue;
    most = costs.size();
    std::sort(costs.begin(), costs.end());
    words = fmt::format("On {}, {} reaches the error {} with {} evaluations",
                        series.front()["problem"].text(), costs[0].second, general(error),
                        fixed(costs[0].first, 0));
    if (costs.size() > 1) {
      words += fmt::format("; the next best, {}, takes {} times as many", costs[1].second,
                           fixed(costs[1].first / costs[0].first, 2));
    }
  }
  return words;
}

}  // namespace

Content work_content(const Field& report) {
  const Fields series = report.at("series").items();
  Content content{"Work and precision"};
  for (const std::string& problem : distinct(series, "problem")) {
    const std::string words = comparison(having(series, "problem", problem));
    if (!words.empty()) content.findings.push_back({words + "."});
  }
  std::vector<std::string> failing;
  for (const Field& entry : series) {
    const Fields runs = entry["runs"].items();
    const std::size_t failed = runs.size() - having(runs, "status", "success").size();
    if (failed > 0)
      failing.push_back(fmt::format("{} ({} of {})", series_name(entry), failed, runs.size()));
  }
  if (!failing.empty())
    content.findings.push_back(
        {"Runs that did not reach the end: " + enumeration(failing, 4) + ".", true});
  content.tables = {cost_table(series, "evaluations"), cost_table(series, "seconds")};
  for (const Group& group : groups_of(series)) {
    for (const bool time : {false, true}) {
      const std::string label = time ? "time in seconds" : "evaluations of " + symbol("f");
      Figure figure =
          figure_of_runs(group, {label, true}, {"uniform error", true}, [&](const Field& run) {
            return Point{run[time ? "seconds" : "evaluations"].number(),
                         run["error"]["uniform"].number()};
          });
      if (time) figure.name += figure.name.empty() ? "time" : "-time";
      figure.caption = fmt::format("{}: error against the {}.", group.title, label);
      content.figures.push_back(std::move(figure));
    }
  }
  return content;
}

}  // namespace rfde::detail::render
