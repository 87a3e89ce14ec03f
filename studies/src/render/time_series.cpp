// What is drawn against time: long-run errors, and solutions.
#include "layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace rfde::detail::render {
namespace {

constexpr std::size_t most_components = 8;
/// Fewer output times are drawn as marks.
constexpr std::size_t fewest_joined = 30;

/// "1/11" where that is what the step is.
std::string step_text(double h) {
  const double inverse = std::round(1 / h);
  const bool is_fraction = inverse > 1 && inverse < 1e6 && std::abs(h * inverse - 1) < 1e-12;
  return is_fraction ? "1/" + fixed(inverse, 0) : fmt::format("{:.3g}", h);
}

std::string run_name(const Field& curve) {
  return fmt::format("{} with {} = {}", series_name(curve), symbol("h"),
                     step_text(curve["h"].number()));
}

double largest_error(const Field& curve) {
  double largest = std::numeric_limits<double>::quiet_NaN();
  for (const Field& error : curve["error"].items()) largest = std::fmax(largest, error.number());
  return largest;
}

/// Keeps the extremes of each short stretch, so that the picture stays the same.
std::vector<Point> thinned(std::vector<Point> points) {
  const auto stretch = static_cast<std::ptrdiff_t>(points.size() / 3000);
  if (stretch < 3) return points;
  std::vector<Point> kept{points.front()};
  for (auto first = points.begin(); first != points.end();) {
    const auto last = first + std::min(stretch, points.end() - first);
    const auto [low, high] =
        std::minmax_element(first, last, [](const Point& a, const Point& b) { return a.y < b.y; });
    kept.insert(kept.end(), {*std::min(low, high), *std::max(low, high)});
    first = last;
  }
  kept.push_back(points.back());
  return kept;
}

/// A curve spans the whole width.
void fit_time_axis(Figure& figure) {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const Curve& curve : figure.curves) {
    if (curve.look != Curve::Look::line || curve.points.empty()) continue;
    low = std::min(low, curve.points.front().x);
    high = std::max(high, curve.points.back().x);
  }
  if (!(low < high)) return;
  figure.x.low = low > 0 && low < high / 20 ? 0 : low;
  figure.x.high = high;
}

Figure long_run_figure(const Group& group) {
  Figure figure{group.name,
                group.title,
                group.title + ": the largest error in successive windows of time.",
                {"time " + symbol("t")},
                {"uniform error", true}};
  for (std::size_t i = 0; i < group.entries.size(); ++i) {
    const Field& entry = group.entries[i];
    Curve curve{group.labels[i] + ", h = " + step_text(entry["h"].number()), Curve::Look::line,
                group.styles[i]};
    const Fields times = entry["t"].items();
    const Fields errors = entry["error"].items();
    for (std::size_t k = 0; k < std::min(times.size(), errors.size()); ++k) {
      curve.points.push_back({times[k].number(), errors[k].number()});
    }
    curve.sets_range = entry["zero_stability"].text() != "unstable";
    figure.curves.push_back(std::move(curve));
  }
  fit_time_axis(figure);
  return figure;
}

/// The time after which a solve that was to be verified cannot be trusted; NaN if there is none.
double unreliable_after(const Field& report) {
  const double until = report["reliable_until"].number();
  return until < report["t_end"].number() ? until : std::numeric_limits<double>::quiet_NaN();
}

Figure solution_figure(const Field& report, const Cells& names) {
  const Fields times = report.at("t").items();
  const Fields rows = report.at("x").items();
  const std::size_t count = report["components"].items().size();
  const std::string problem = report["problem"].text();
  Figure figure{
      "", problem, "The solution of " + problem + ".", {"time " + symbol("t")}, {"solution"}};
  if (count > names.size())
    figure.title += fmt::format(" ({} of {} components)", names.size(), count);
  for (std::size_t i = 0; i < names.size(); ++i) {
    figure.curves.push_back(
        {names[i], times.size() < fewest_joined ? Curve::Look::marks : Curve::Look::line, i});
  }
  for (std::size_t k = 0; k < std::min(times.size(), rows.size()); ++k) {
    const Fields values = rows[k].items();
    for (std::size_t i = 0; i < std::min(names.size(), values.size()); ++i) {
      const Point point{times[k].number(), values[i].number()};
      if (can_show(figure, point)) figure.curves[i].points.push_back(point);
    }
  }
  for (Curve& curve : figure.curves) {
    std::stable_sort(curve.points.begin(), curve.points.end(),
                     [](const Point& a, const Point& b) { return a.x < b.x; });
    curve.points = thinned(std::move(curve.points));
  }
  if (names.size() == 1) figure.y.label = std::exchange(figure.curves[0].label, "");
  fit_time_axis(figure);
  if (const double until = unreliable_after(report); !std::isnan(until)) {
    figure.veil = Veil{until, "not verified after t = " + general(until, 6)};
    figure.caption += " In the shaded part it is not verified.";
  }
  return figure;
}

/// The last of the ascending times that is not past that share of their span. A long solution is
/// drawn from some of its rows only, so an index would not do.
std::size_t row_at_share(const Fields& times, std::size_t count, double share) {
  // Far above rounding, and far below the spacing of ten million rows.
  constexpr double slack = 1e-10;
  const double limit = std::lerp(times[0].number(), times[count - 1].number(), share + slack);
  std::size_t k = 0;
  while (k + 1 < count && times[k + 1].number() <= limit) ++k;
  return k;
}

Table solution_table(const Field& report, const Cells& names) {
  Table table{
      "The solution of " + report["problem"].text() + ", by " + report["method"].text() + ".",
      {symbol("t")}};
  table.header.insert(table.header.end(), names.begin(), names.end());
  const Fields times = report["t"].items();
  const Fields rows = report["x"].items();
  const std::size_t count = std::min(times.size(), rows.size());
  const std::size_t shown = count <= 25 ? count : 11;
  const bool is_grid = !report["provenance"]["request"]["points"].is_null();
  for (std::size_t n = 0; n < shown; ++n) {
    const std::size_t k =
        shown == count ? n
        : is_grid
            ? row_at_share(times, count, static_cast<double>(n) / static_cast<double>(shown - 1))
            : n * (count - 1) / (shown - 1);
    Cells row{general(times[k].number(), 7)};
    for (const Field& value : rows[k].items()) {
      if (row.size() < table.header.size()) row.push_back(general(value.number(), 6));
    }
    row.resize(table.header.size(), no_value);
    table.rows.push_back(std::move(row));
  }
  return table;
}

Table events_table(const Field& report) {
  constexpr std::size_t most_shown = 25;
  const Fields events = report["events"].items();
  Table table{events.size() > most_shown
                  ? fmt::format("The first {} of {} events.", most_shown, events.size())
                  : "The events.",
              {"event", symbol("t")},
              1};
  for (std::size_t k = 0; k < std::min(events.size(), most_shown); ++k)
    table.rows.push_back({events[k]["name"].text(), general(events[k]["t"].number(), 10)});
  return table;
}

}  // namespace

Content long_run_content(const Field& report) {
  const Fields curves = report.at("curves").items();
  Content content{"Errors on long runs"};
  Table table{"Errors on long runs. One that grows behaves like exp(rate × " + symbol("t") + ").",
              {"method", "problem", symbol("h"), "largest error", "behaviour", "rate"},
              2};
  std::vector<std::string> bounded;
  double bound = 0;
  for (const Field& curve : curves) {
    const std::string verdict = curve["growth"]["verdict"].text();
    const std::string rate =
        verdict == "grows" ? general(curve["growth"]["rate"].number()) : no_value;
    table.rows.push_back({curve["method"].text(), curve["problem"].text(),
                          step_text(curve["h"].number()), scientific(largest_error(curve)), verdict,
                          rate});
    if (verdict == "grows") {
      content.findings.push_back(
          {fmt::format("The error of {} grows{}, to {}.", run_name(curve),
                       rate == no_value ? "" : " like exp(" + rate + " " + symbol("t") + ")",
                       scientific(largest_error(curve))),
           true});
    } else if (verdict == "accumulates") {
      content.findings.push_back({fmt::format("The error of {} accumulates slowly, to {}.",
                                              run_name(curve), scientific(largest_error(curve)))});
    } else if (verdict == "bounded") {
      bounded.push_back(run_name(curve));
      bound = std::fmax(bound, largest_error(curve));
    } else {
      content.findings.push_back(
          {"Whether the error of " + run_name(curve) + " grows is inconclusive.", true});
    }
  }
  if (!bounded.empty()) {
    content.findings.push_back({fmt::format("The error stays bounded, at most {}, for {}.",
                                            scientific(bound), enumeration(bounded, 3))});
  }
  content.tables = {table};
  for (const Group& group : groups_of(curves, 6)) content.figures.push_back(long_run_figure(group));
  return content;
}

Content solve_content(const Field& report) {
  Cells names;
  for (const Field& name : report.at("components").items()) {
    if (names.size() < most_components) names.push_back(name.text());
  }
  const bool solved = report["status"].text() == "success";
  const std::string end = symbol("t") + " = " + general(report["t_end"].number(), 10);
  const std::string finding =
      solved
          ? fmt::format("{} reaches {} in {} steps, with {} evaluations.", series_name(report), end,
                        fixed(report["steps"].number(), 0),
                        fixed(report["evaluations"].number(), 0))
          : fmt::format("{} stops at {}: {}", series_name(report), end, report["message"].text());
  std::vector<Finding> findings{{finding, !solved}};
  if (const double until = unreliable_after(report); !std::isnan(until)) {
    findings.push_back({fmt::format("The solution is within the tolerance only up to {} = {}.",
                                    symbol("t"), general(until, 6)),
                        true});
  } else if (const double estimate = report["error_estimate"].number(); solved && estimate <= 1) {
    findings.push_back({"It is verified: the estimated true error is at most " +
                        general(estimate, 2) + " of the tolerance."});
  }
  const std::size_t points = report["t"].items().size();
  if (points >= fewest_joined && report["steps"].number() > 4 * static_cast<double>(points)) {
    findings.push_back({fmt::format("The plot joins {} times of a solve with far more steps, so it "
                                    "may miss or distort oscillations; raise --points.",
                                    points),
                        true});
  }
  std::vector<Table> tables{solution_table(report, names)};
  if (!report["events"].items().empty()) tables.push_back(events_table(report));
  return {"Solution of " + report["problem"].text(),
          findings,
          tables,
          {report["abscissa"].is_null() ? solution_figure(report, names)
                                        : phase_figure(report, names)}};
}

}  // namespace rfde::detail::render
