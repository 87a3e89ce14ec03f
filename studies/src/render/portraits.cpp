// What is not drawn against time: bifurcation diagrams, and one expression against another.
#include "csv.hpp"
#include "layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace rfde::detail {
namespace render {
namespace {

/// Dots that are closer than this share of the axis would lie on one another.
constexpr double dot_distance = 1e-3;
/// The room below the marks of failed solves, as a share of the axis.
constexpr double foot_share = 0.04;
/// With so few values there is room for marks, which are easier to see.
constexpr std::size_t most_marked_values = 40;

void remove_hidden_dots(Figure& figure) {
  fit_axes(figure);
  const double gap = dot_distance * (figure.y.high - figure.y.low);
  for (Curve& curve : figure.curves) {
    std::set<std::pair<double, double>> taken;
    std::erase_if(curve.points, [&](const Point& point) {
      return !taken.emplace(point.x, std::round(point.y / gap)).second;
    });
  }
}

}  // namespace

Figure phase_figure(const Field& report, const Cells& names) {
  const std::string problem = report["problem"].text();
  Figure figure{"",
                problem,
                "The solution of " + problem + ".",
                {report["abscissa"]["name"].text()},
                {"solution"}};
  const Fields across = report["abscissa"]["values"].items();
  const Fields rows = report.at("x").items();
  for (std::size_t i = 0; i < names.size(); ++i) {
    Curve& curve = figure.curves.emplace_back(Curve{names[i], Curve::Look::fine_line, i});
    for (std::size_t k = 0; k < std::min(across.size(), rows.size()); ++k)
      curve.points.push_back({across[k].number(), rows[k].items().at(i).number()});
  }
  if (names.size() == 1) figure.y.label = std::exchange(figure.curves[0].label, "");
  return figure;
}

Content sweep_content(const Field& report) {
  const std::string parameter = report["parameter"].text();
  const std::string expression = report["expression"].text();
  const std::string subject = fmt::format("The extrema of {} in {} after the transient", expression,
                                          report["problem"].text());
  Figure figure{"", report["problem"].text(), subject + ".", {parameter}, {expression}};
  const Fields runs = report.at("runs").items();
  const auto look = runs.size() > most_marked_values ? Curve::Look::dots : Curve::Look::marks;
  figure.curves = {{"maxima", look, 0}, {"minima", look, 1}, {"last value, no extrema", look, 2}};
  Table table{subject + ".", {parameter, "status", "maxima", "minima", "last value"}, 2, {}, true};
  Curve failed{"failed solve", Curve::Look::ticks};
  for (const Field& run : runs) {
    const double value = run["value"].number();
    const Fields maxima = run["maxima"].items();
    const Fields minima = run["minima"].items();
    for (const Field& peak : maxima) figure.curves[0].points.push_back({value, peak.number()});
    for (const Field& dip : minima) figure.curves[1].points.push_back({value, dip.number()});
    if (run["last"].is_null()) {
      failed.points.push_back({value, 0});
    } else if (maxima.empty() && minima.empty()) {
      figure.curves[2].points.push_back({value, run["last"].number()});
    }
    table.rows.push_back({general(value, 7), run["status"].text(), std::to_string(maxima.size()),
                          std::to_string(minima.size()), general(run["last"].number(), 6)});
  }
  std::erase_if(figure.curves, [](const Curve& curve) { return curve.points.empty(); });
  Content content{"Sweep of " + report["problem"].text(),
                  {{fmt::format("{} of {} solves over {} reach their end.",
                                runs.size() - failed.points.size(), runs.size(), parameter),
                    !failed.points.empty()}},
                  {table}};
  if (figure.curves.empty()) return content;
  remove_hidden_dots(figure);
  if (!failed.points.empty()) {
    for (Point& point : failed.points) point.y = figure.y.low;
    figure.y.low -= foot_share * (figure.y.high - figure.y.low);
    figure.curves.push_back(std::move(failed));
    figure.x = {parameter};
  }
  content.figures.push_back(std::move(figure));
  return content;
}

}  // namespace render

std::string sweep_csv(const Json& report) {
  using namespace render;
  const Field root(report);
  std::string text = root["parameter"].csv() + ",status,kind," + root["expression"].csv() + "\n";
  for (const Field& run : root.at("runs").items()) {
    const std::string start = run["value"].csv() + "," + run["status"].csv() + ",";
    for (const Field& peak : run["maxima"].items()) text += start + "maximum," + peak.csv() + "\n";
    for (const Field& dip : run["minima"].items()) text += start + "minimum," + dip.csv() + "\n";
    text += start + "last," + run["last"].csv() + "\n";
  }
  return text;
}

}  // namespace rfde::detail
