// Work-precision studies.
#include "layout.hpp"
#include "verdicts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace rfde::detail::render {
namespace {

/// The entry of `to_reach` for this error; a null field if there is none.
Field target_of(const Field& series, double error) {
  for (const Field& entry : series["to_reach"].items()) {
    if (entry["error"].number() == error) return entry;
  }
  return series["no such target"];
}

bool is_bound(const Field& target) { return target["reach"]["uniform"].text() == "at_most"; }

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
  Table table{fmt::format("{} to reach a uniform error, interpolated between runs. {}",
                          time ? "Time" : "Evaluations of " + symbol("f"), cost_legend(series)),
              {"problem", "method"},
              2};
  table.is_detail = time;
  for (const double error : errors) table.header.push_back(general(error));
  table.header.emplace_back("verdict");
  for (const std::string& problem : distinct(series, "problem")) {
    for (const Field& entry : having(series, "problem", problem)) {
      Cells row{problem, entry["method"].text()};
      for (const double error : errors) {
        const Field target = target_of(entry, error);
        const double value = target[measure]["uniform"].number();
        const std::string figure = std::isnan(value) ? ""
                                   : time            ? duration(value)
                                                     : fixed(value, 0);
        const std::string words = cost_words(target, "uniform", figure, "≤");
        row.push_back(words.empty() ? no_value : words);
      }
      row.push_back(entry["verdict"].text());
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
    // An upper bound cannot be ranked.
    const auto has_bound = [&](const Field& entry) { return is_bound(target_of(entry, error)); };
    if (std::any_of(series.begin(), series.end(), has_bound)) continue;
    for (const Field& entry : series) {
      const double value = target_of(entry, error)["evaluations"]["uniform"].number();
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
