// What there is to show of a report, in no particular format. Its text may hold markup.
#pragma once

#include "field.hpp"
#include "markup.hpp"
#include "style.hpp"

#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace rfde::detail::render {

using Cells = std::vector<std::string>;

struct Table {
  std::string caption;
  Cells header;
  /// The first columns hold names: they are set flush left, and repeated if the table is split.
  std::size_t name_columns = 1;
  std::vector<Cells> rows{};
  /// Details go to a LaTeX file of their own, and are folded away on the page.
  bool is_detail = false;
};

struct Point {
  double x;
  double y;
};

struct Curve {
  enum class Look {
    marked_line,
    line,
    fine_line,
    marks,
    dots,
    bold_line,
    guide,
    shaded,
    cleared,
    ticks,
    bars
  };
  std::string label;  ///< Empty for none.
  Look look = Look::marked_line;
  Style style{};
  std::vector<Point> points{};  ///< One that the axes cannot show leaves a gap.
  bool sets_range = true;
};

struct Axis {
  std::string label;  ///< Either the project's own words, or free of markup.
  bool logarithmic = false;
  /// NaN until they are chosen; see fit_axes.
  double low = std::numeric_limits<double>::quiet_NaN();
  double high = std::numeric_limits<double>::quiet_NaN();
};

struct Annotation {
  Point at;
  std::string text;
};

/// Shades the plot to the right of x. The label goes into the key.
struct Veil {
  double x;
  std::string label;
};

struct Figure {
  std::string name;  ///< Tells its files from those of the report's other figures; may be empty.
  std::string title;
  std::string caption;
  Axis x;
  Axis y;
  std::vector<Curve> curves{};
  std::vector<Annotation> annotations{};
  std::optional<Veil> veil{};
  /// If any, they name the rows y = 0, -1, -2, ...
  std::vector<std::string> categories{};
  bool equal_scales = false;
  bool zero_axes = false;
};

struct Finding {
  std::string text;
  bool is_warning = false;
};

struct Content {
  std::string title;
  std::vector<Finding> findings{};
  std::vector<Table> tables{};
  std::vector<Figure> figures{};
};

Content order_content(const Field& report);
Content stiff_content(const Field& report);
Content work_content(const Field& report);
Content long_run_content(const Field& report);
Content analysis_content(const Field& report);
Content solve_content(const Field& report);
Content sweep_content(const Field& report);
Content bench_content(const Field& report);
Content methods_content(const Field& report);
Content problems_content(const Field& report);

/// The components with these names against the report's "abscissa".
Figure phase_figure(const Field& report, const Cells& names);

/// "order" for a report of the schema "rfde.order".
std::string kind_of(const Field& report);
/// The analyses of a report of one or of several.
Fields analyses_of(const Field& report);

}  // namespace rfde::detail::render
