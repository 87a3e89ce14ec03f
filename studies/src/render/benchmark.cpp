// The benchmark's timings, ratios and scaling.
#include "layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace rfde::detail::render {
namespace {

/// The time of a case; NaN if it failed.
double seconds_of(const Field& entry) {
  const std::string status = entry["status"].text();
  return status == "success" || status == "ok" ? entry["seconds"].number()
                                               : std::numeric_limits<double>::quiet_NaN();
}

std::string target_text(const Field& ratio) {
  if (ratio["target"].is_null()) return no_value;
  return (ratio["at_least"].is_true() ? "≥ " : "≤ ") + general(ratio["target"].number(), 3);
}

std::string description_of(const Field& ratio) {
  const std::string description = ratio["description"].text();
  return description.empty() ? ratio["name"].text() : description;
}

void add_ratios(const Fields& ratios, Content& content) {
  Table table{"Ratios: geometric means over the problems of one run.",
              {"ratio", "value", "median", "range", "target", "met"}};
  Figure figure{"ratios", "", "Ratios from one run, with their targets.", {"ratio", true}, {}};
  figure.curves = {{"one problem", Curve::Look::ticks},
                   {"target", Curve::Look::bars},
                   {"mean", Curve::Look::marks}};
  for (const Field& ratio : ratios) {
    const bool judged = !ratio["met"].is_null();
    const bool met = ratio["met"].is_true();
    const std::string value = general(ratio["value"].number(), 3);
    const bool has_spread = ratio["least"].number() < ratio["greatest"].number();
    const auto spread = [&](const char* key) { return general(ratio[key].number(), 3); };
    table.rows.push_back({ratio["name"].text(), value, has_spread ? spread("median") : no_value,
                          has_spread ? spread("least") + " to " + spread("greatest") : no_value,
                          target_text(ratio),
                          !judged ? no_value
                          : met   ? "yes"
                                  : "no"});
    if (judged) {
      content.findings.push_back(
          {fmt::format("{}: {}, which {} the target of {}.", description_of(ratio), value,
                       met ? "meets" : "misses", target_text(ratio)),
           !met});
    }
    if (!(ratio["value"].number() > 0)) continue;
    const double row = -static_cast<double>(figure.categories.size());
    figure.categories.push_back(ratio["name"].text() +
                                (ratio["target"].is_null() ? "" : " (" + target_text(ratio) + ")"));
    for (const Field& entry : ratio["per_problem"].items())
      figure.curves[0].points.push_back({entry["value"].number(), row});
    figure.curves[1].points.push_back({ratio["target"].number(), row});
    figure.curves[2].points.push_back({ratio["value"].number(), row});
  }
  content.tables.push_back(std::move(table));
  content.figures.push_back(std::move(figure));
}

/// The cases of one suite at one error.
void add_timings(const Fields& cases, const std::string& suite, double error, Content& content) {
  const std::vector<std::string> solvers = distinct(cases, "solver");
  const std::string caption =
      fmt::format("Time to reach the error {} ({}).", general(error), suite);
  const std::string plain_error = fmt::format("{:g}", error);
  Table table{caption, {"problem"}};
  table.header.insert(table.header.end(), solvers.begin(), solvers.end());
  Figure figure{slug(suite + " " + plain_error),
                "",
                caption + " A case that failed has no mark.",
                {"seconds to reach the error " + general(error), true},
                {}};
  figure.categories = distinct(cases, "problem");
  for (std::size_t i = 0; i < solvers.size(); ++i)
    figure.curves.push_back({solvers[i], Curve::Look::marks, Style(solvers[i])});
  for (const std::string& problem : figure.categories) {
    Cells row{problem};
    for (std::size_t i = 0; i < solvers.size(); ++i) {
      const Fields found = having(having(cases, "problem", problem), "solver", solvers[i]);
      if (found.empty() || !std::isfinite(seconds_of(found[0]))) {
        row.emplace_back(found.empty() ? no_value : "failed");
        continue;
      }
      row.push_back(duration(seconds_of(found[0])));
      // Staggered within the row, so that equal times do not hide each other.
      const double shift =
          0.6 * ((static_cast<double>(i) + 0.5) / static_cast<double>(solvers.size()) - 0.5);
      figure.curves[i].points.push_back(
          {seconds_of(found[0]), -static_cast<double>(table.rows.size()) - shift});
    }
    table.rows.push_back(std::move(row));
  }
  content.tables.push_back(std::move(table));
  content.figures.push_back(std::move(figure));
}

void add_scaling(const Field& scaling, Content& content) {
  const std::string name = scaling["name"].text();
  const std::string variable = scaling["variable"].text();
  Table table{"Scaling: " + name + ".", {variable, "time"}, 0};
  table.is_detail = true;
  Figure figure{"scaling-" + slug(name),
                name,
                "Time against " + variable + ". The numbered line has slope 1.",
                {variable, true},
                {"time in seconds", true},
                {Curve{}}};
  for (const Field& point : scaling["points"].items()) {
    table.rows.push_back({general(point["size"].number(), 9), duration(point["seconds"].number())});
    figure.curves[0].points.push_back({point["size"].number(), point["seconds"].number()});
  }
  add_reference_slopes(figure, {1});
  content.tables.push_back(std::move(table));
  if (content.tables.back().rows.size() > 2) content.figures.push_back(std::move(figure));
}

}  // namespace

Content bench_content(const Field& report) {
  Content content{"Benchmarks"};
  add_ratios(report["ratios"].items(), content);
  const Fields cases = report.at("cases").items();
  for (const std::string& suite : distinct(cases, "suite")) {
    const Fields own = having(cases, "suite", suite);
    std::set<double, std::greater<>> errors;
    for (const Field& entry : own) {
      if (entry["target_error"].number() > 0) errors.insert(entry["target_error"].number());
    }
    for (const double error : errors) {
      Fields chosen = own;
      std::erase_if(chosen,
                    [&](const Field& entry) { return entry["target_error"].number() != error; });
      add_timings(chosen, suite, error, content);
    }
  }
  for (const Field& scaling : report["scaling"].items()) add_scaling(scaling, content);
  const auto failed = std::count_if(cases.begin(), cases.end(), [](const Field& entry) {
    return !std::isfinite(seconds_of(entry));
  });
  if (failed > 0)
    content.findings.push_back(
        {fmt::format("{} of {} cases did not reach their error.", failed, cases.size()), true});
  return content;
}

}  // namespace rfde::detail::render
