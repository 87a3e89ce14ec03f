#include "layout.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace rfde::detail::render {
namespace {

double to_scale(const Axis& axis, double value) {
  return axis.logarithmic ? std::log10(value) : value;
}
double from_scale(const Axis& axis, double value) {
  return axis.logarithmic ? std::pow(10.0, value) : value;
}

/// The points that the axes should make room for.
std::vector<Point> points_in_range(const Figure& figure) {
  std::vector<Point> wanted;
  std::vector<Point> others;
  for (const Curve& curve : figure.curves) {
    for (const Point& point : curve.points) {
      if (can_show(figure, point)) (curve.sets_range ? wanted : others).push_back(point);
    }
  }
  return wanted.empty() ? others : wanted;
}

void fit_axis(Axis& axis, const std::vector<Point>& points, double Point::*coordinate) {
  if (points.empty()) return;
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const Point& point : points) {
    low = std::min(low, to_scale(axis, point.*coordinate));
    high = std::max(high, to_scale(axis, point.*coordinate));
  }
  double margin = 0.04 * (high - low);
  if (axis.logarithmic) {
    margin = std::max(margin, (0.7 - (high - low)) / 2);
  } else if (high - low <= 1e-10 * std::abs(high)) {
    margin = high == 0 ? 1 : 0.1 * std::abs(high);
  }
  if (std::isnan(axis.low))
    axis.low = std::max(from_scale(axis, low - margin), axis.logarithmic ? 1e-305 : -1e305);
  if (std::isnan(axis.high)) axis.high = std::min(from_scale(axis, high + margin), 1e305);
}

/// More curves than this cannot be told apart, even if they have one order.
constexpr std::size_t most_of_one_order = 7;

/// 0 if it is not known.
double order_of(const Field& entry) {
  for (const Field& order :
       {entry["classical_order"], entry["proved_order"]["discrete"], entry["discrete_order"]}) {
    if (!order.is_null()) return order.number();
  }
  return 0;
}

/// Even parts of about `most` entries at most. Those with the same text under `key` stay together.
/// With `mixed` they are dealt out in turn, so that each part has some from the whole list.
std::vector<Fields> split_evenly(const Fields& entries, std::string_view key, std::size_t most,
                                 bool mixed) {
  const std::vector<std::string> names = distinct(entries, key);
  std::vector<Fields> parts(std::min((entries.size() + most - 1) / most, names.size()));
  for (std::size_t i = 0; i < names.size(); ++i) {
    Fields& part = parts[mixed ? i % parts.size() : i * parts.size() / names.size()];
    for (const Field& entry : having(entries, key, names[i])) part.push_back(entry);
  }
  return parts;
}

/// Joins neighbouring lists as long as they have at most `most` entries together.
std::vector<Fields> packed(const std::vector<Fields>& lists, std::size_t most) {
  std::vector<Fields> parts;
  for (const Fields& list : lists) {
    if (parts.empty() || parts.back().size() + list.size() > most) parts.emplace_back();
    parts.back().insert(parts.back().end(), list.begin(), list.end());
  }
  return parts;
}

/// As few and as even parts as will keep each order together, the highest first.
std::vector<Fields> split_by_order(const Fields& entries, std::size_t most) {
  if (entries.empty()) return {};
  if (entries.size() <= most) return {entries};
  std::map<double, Fields, std::greater<>> by_order;
  for (const Field& entry : entries) by_order[order_of(entry)].push_back(entry);
  std::vector<Fields> lists;
  for (const auto& [order, members] : by_order) {
    for (Fields& part : split_evenly(members, "method", most_of_one_order, order > 0))
      lists.push_back(std::move(part));
  }
  const std::size_t fewest = packed(lists, most).size();
  while (most > 1 && packed(lists, most - 1).size() == fewest) --most;
  return packed(lists, most);
}

/// The report's groups, and then the methods that these leave out.
std::vector<Fields> split_methods(const Fields& entries, std::size_t most) {
  std::vector<Fields> parts;
  Fields others = entries;
  for (const Field& group : entries.front().report()["groups"].items()) {
    Fields part;
    for (const Field& name : group.items()) {
      for (const Field& entry : having(entries, "method", name.text())) part.push_back(entry);
      std::erase_if(others,
                    [&](const Field& entry) { return entry["method"].text() == name.text(); });
    }
    if (!part.empty()) parts.push_back(std::move(part));
  }
  for (Fields& part : split_by_order(others, most)) parts.push_back(std::move(part));
  return parts;
}

}  // namespace

bool can_show(const Figure& figure, const Point& point) {
  const auto fits = [](const Axis& axis, double value) {
    return std::abs(value) < 1e300 && (!axis.logarithmic || value > 1e-300);
  };
  return fits(figure.x, point.x) && fits(figure.y, point.y);
}

bool has_points(const Figure& figure) { return !points_in_range(figure).empty(); }

void fit_axes(Figure& figure) {
  const std::vector<Point> points = points_in_range(figure);
  fit_axis(figure.x, points, &Point::x);
  fit_axis(figure.y, points, &Point::y);
}

void add_reference_slopes(Figure& figure, const std::vector<int>& slopes) {
  if (slopes.empty() || !has_points(figure)) return;
  fit_axes(figure);
  const double width = std::log10(figure.x.high / figure.x.low);
  const double height = std::log10(figure.y.high) - std::log10(figure.y.low);
  // Long enough that the labels of neighbouring slopes do not touch.
  const double run = std::clamp(0.06 * height, 0.16 * width, 0.6 * width);
  const double right = std::log10(figure.x.high) - 0.08 * width;
  const double left = right - run;
  const int steepest = *std::max_element(slopes.begin(), slopes.end());
  double base = std::log10(figure.y.low) + 0.05 * height;
  for (const Point& point : points_in_range(figure)) {
    const double x = std::log10(point.x);
    if (x < left - 0.1 * width) continue;
    const double rise = steepest * (std::clamp(x, left, right) - left);
    base = std::min(base, std::log10(point.y) - rise - 0.07 * height);
  }
  figure.y.low = std::min(figure.y.low, std::pow(10.0, base - 0.05 * height));
  // A slope whose label would touch the one above it is left out.
  const double line = 0.047 * (std::log10(figure.y.high) - std::log10(figure.y.low));
  int above = steepest;
  for (auto slope = slopes.rbegin(); slope != slopes.rend(); ++slope) {
    if (*slope < steepest && (above - *slope) * run < line) continue;
    above = *slope;
    const Point tip{std::pow(10.0, right), std::pow(10.0, base + above * run)};
    figure.curves.push_back(
        {"", Curve::Look::guide, 0, {{std::pow(10.0, left), std::pow(10.0, base)}, tip}});
    figure.annotations.push_back({tip, std::to_string(above)});
  }
}

std::vector<Group> groups_of(const Fields& entries, std::size_t most) {
  const bool one_method =
      distinct(entries, "method").size() == 1 && distinct(entries, "problem").size() > 1;
  const std::string_view common = one_method ? "method" : "problem";
  const std::string_view varying = one_method ? "problem" : "method";
  const std::vector<std::string> titles = distinct(entries, common);
  std::vector<Group> groups;
  for (const std::string& title : titles) {
    const Fields members = having(entries, common, title);
    const std::vector<Fields> parts =
        one_method ? split_evenly(members, varying, most, false) : split_methods(members, most);
    for (std::size_t part = 0; part < parts.size(); ++part) {
      Group group{titles.size() > 1 ? slug(title) : "", title, parts[part], {}, {}};
      if (parts.size() > 1)
        group.name += (group.name.empty() ? "" : "-") + std::to_string(part + 1);
      for (const Field& entry : group.entries) {
        group.labels.push_back(entry[varying].text());
        group.styles.emplace_back(group.labels.back());
      }
      groups.push_back(std::move(group));
    }
  }
  return groups;
}

Figure figure_of_runs(const Group& group, const Axis& x, const Axis& y,
                      const std::function<Point(const Field& run)>& point) {
  Figure figure{group.name, group.title, "", x, y};
  for (std::size_t i = 0; i < group.entries.size(); ++i) {
    Curve curve{group.labels[i], Curve::Look::marked_line, group.styles[i]};
    Fields runs = having(group.entries[i].at("runs").items(), "status", "success");
    std::erase_if(runs, [&](const Field& run) { return !can_show(figure, point(run)); });
    // Adaptive runs are joined in the order of their tolerances, even if their costs are not.
    const auto rank = [&](const Field& run) {
      return run["tolerance"].is_null() ? point(run).x : -run["tolerance"].number();
    };
    std::stable_sort(runs.begin(), runs.end(),
                     [&](const Field& a, const Field& b) { return rank(a) < rank(b); });
    for (const Field& run : runs) curve.points.push_back(point(run));
    // A verdict is about shrinking a fixed step.
    const bool adaptive = !runs.empty() && !runs.front()["tolerance"].is_null();
    const std::string verdict = adaptive ? "" : group.entries[i]["verdict"].text();
    if (verdict == "diverges" || verdict == "exact") curve.label += " (" + verdict + ")";
    curve.sets_range = verdict != "diverges";
    figure.curves.push_back(std::move(curve));
  }
  return figure;
}

std::string series_name(const Field& series) {
  return series["method"].text() + " on " + series["problem"].text();
}

}  // namespace rfde::detail::render
