// Arranges curves into figures that stay legible at one column's width.
#pragma once

#include "content.hpp"

#include <functional>

namespace rfde::detail::render {

bool can_show(const Figure& figure, const Point& point);
bool has_points(const Figure& figure);

/// Chooses the ends of the axes that have none yet.
void fit_axes(Figure& figure);

/// Adds a fan of lines with these ascending slopes, below the curves of a log-log figure.
void add_reference_slopes(Figure& figure, const std::vector<int>& slopes);

/// The entries that share a figure.
struct Group {
  std::string name;   ///< As Figure::name.
  std::string title;  ///< What they have in common.
  Fields entries;
  std::vector<std::string> labels;  ///< What tells each from the others.
  std::vector<Style> styles;
};

/// A group for each problem, or one for a single method's problems. The methods on a problem are
/// split as the report's `groups` say, and otherwise by order if there are more than `most`.
std::vector<Group> groups_of(const Fields& entries, std::size_t most = 7);

/// A figure with a curve for each entry of the group. `point` maps one of its runs to the plane.
Figure figure_of_runs(const Group& group, const Axis& x, const Axis& y,
                      const std::function<Point(const Field& run)>& point);

/// "METHOD on PROBLEM".
std::string series_name(const Field& series);

}  // namespace rfde::detail::render
