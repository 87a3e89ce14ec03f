// Figures for one column of a journal. Curves differ in dashes and marks, not only in colour.
#include "layout.hpp"
#include "writers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rfde::detail::render {
namespace {

// Lengths are in points.
constexpr double figure_width = 244;
constexpr double character_width = 4.5;
constexpr double line_height = 10.5;
constexpr std::size_t longest_label = 44;

/// Long names lose their middle, since those of one family differ at the end as often as not.
std::string shortened(const std::string& text) {
  if (width_of(text) <= longest_label) return text;
  const std::vector<std::string> all = glyphs_of(text);
  constexpr std::ptrdiff_t kept = longest_label / 2;
  return joined({all.begin(), all.begin() + kept}, "") + "…" +
         joined({all.end() - kept + 1, all.end()}, "");
}

double text_width(const std::string& text) {
  return character_width * static_cast<double>(width_of(shortened(text)));
}

/// Where things go. The key lies below the plot, where it hides no data.
struct Frame {
  double left = 42;
  double right = 9;
  double top = 6;
  double bottom = 30;
  double plot_height = 150;
  double key_columns = 1;
  double key_rows = 0;
  bool names_inside = false;  ///< Long names of categories go above their rows.

  [[nodiscard]] double plot_width() const { return figure_width - left - right; }
  [[nodiscard]] double key_height() const {
    return key_rows * line_height + (key_rows > 0 ? 3 : 0);
  }
  [[nodiscard]] double height() const {
    return std::ceil(top + plot_height + bottom + key_height());
  }
};

Frame frame_of(const Figure& figure) {
  Frame frame;
  if (!figure.title.empty()) frame.top = 17;
  // Half of the last number on the axis may stick out.
  frame.right = std::max(frame.right,
                         figure.x.logarithmic ? 13 : 0.7 * text_width(general(figure.x.high, 2)));
  if (!figure.y.logarithmic) {
    const double size = std::max(std::abs(figure.y.low), std::abs(figure.y.high));
    if (size >= 1e4 || figure.y.high - figure.y.low < 0.03 * std::max(size, 1.0)) frame.left = 58;
  }
  if (!figure.categories.empty()) {
    frame.left = 0;
    for (const std::string& name : figure.categories)
      frame.left = std::max(frame.left, 10 + text_width(name));
    frame.names_inside = frame.left > 100;
    if (frame.names_inside) frame.left = 14;
    const double row = figure.curves.size() > 4 || frame.names_inside ? 25 : 15;
    frame.plot_height = row * static_cast<double>(figure.categories.size());
  }
  if (figure.equal_scales) frame.plot_height = 185;
  double entries = 0;
  double widest = 0;
  for (const Curve& curve : figure.curves) {
    entries += curve.label.empty() ? 0 : 1;
    widest = std::max(widest, 32 + text_width(curve.label));
  }
  frame.key_columns = std::max(1.0, std::min(std::floor((figure_width - 16) / widest), entries));
  frame.key_rows = std::ceil(entries / frame.key_columns);
  frame.key_columns = std::ceil(entries / std::max(frame.key_rows, 1.0));
  return frame;
}

/// Widens one axis until a unit is equally long on both.
void equalise(Figure& figure, const Frame& frame) {
  const double unit = std::max((figure.x.high - figure.x.low) / frame.plot_width(),
                               (figure.y.high - figure.y.low) / frame.plot_height);
  const auto widen = [&](Axis& axis, double length) {
    const double middle = (axis.low + axis.high) / 2;
    axis.low = middle - unit * length / 2;
    axis.high = middle + unit * length / 2;
  };
  widen(figure.x, frame.plot_width());
  widen(figure.y, frame.plot_height);
}

/// Powers of ten, thinned out on a long axis and joined by multiples on a short one.
std::string logarithmic_tics(const Axis& axis, double most) {
  const double decades = std::log10(axis.high) - std::log10(axis.low);
  const int every = static_cast<int>(std::ceil(decades / most));
  const int stride = every > 5 ? (every + 9) / 10 * 10 : every;
  Cells tics;
  for (auto power = static_cast<int>(std::floor(std::log10(axis.low)));
       power <= std::log10(axis.high); ++power) {
    for (int digit = 1; digit <= (decades < 5 ? 9 : 1); ++digit) {
      const double value = digit * std::pow(10.0, power);
      if (value < axis.low || value > axis.high || (decades > 40 && power % stride != 0)) continue;
      const bool named = digit == 1      ? power % stride == 0
                         : decades < 1.3 ? digit == 2 || digit == 5
                                         : decades < 2.1 && digit == 3;
      const bool plain = decades < 2.1 && axis.low > 1e-4 && axis.high < 1e5;
      const std::string label = !named ? "" : plain ? general(value) : scientific(value, 0);
      tics.push_back(
          fmt::format("{} {}e{} {}", to_enhanced_gnuplot(label), digit, power, named ? 0 : 1));
    }
  }
  return "(" + joined(tics, ", ") + ")";
}

/// A step of 1, 2 or 5 times a power of ten.
double linear_step(const Axis& axis, double most) {
  const double least = (axis.high - axis.low) / most;
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

std::string axis_settings(char name, const Axis& axis, double most_tics) {
  std::string text = fmt::format("set {}range [{:.17e}:{:.17e}]\n", name, axis.low, axis.high);
  if (axis.logarithmic)
    return text + fmt::format("set logscale {0}\nset {0}tics {1}\n", name,
                              logarithmic_tics(axis, most_tics));
  const double step = linear_step(axis, most_tics);
  const double size = std::max(std::abs(axis.low), std::abs(axis.high));
  const int digits = std::max(6, 2 + static_cast<int>(std::log10(size / step)));
  Cells tics;
  for (int i = 0; i <= most_tics; ++i) {
    const double value = (std::ceil(axis.low / step - 1e-9) + i) * step;
    if (value <= axis.high + 1e-9 * step)
      tics.push_back(fmt::format("{} {:.15e}", to_enhanced_gnuplot(general(value, digits)), value));
  }
  return text + fmt::format("set {}tics ({})\n", name, joined(tics, ", "));
}

/// Only the project's own labels have markup. Others may be a user's, and stay plain.
std::string label_text(const std::string& label) {
  const bool marked =
      std::any_of(label.begin(), label.end(), [](char c) { return c > 0 && c < ' '; });
  return marked ? to_enhanced_gnuplot(label) : to_gnuplot(shortened(label)) + " noenhanced";
}

std::string category_settings(const Figure& figure, const Frame& frame) {
  const std::size_t count = figure.categories.size();
  const double headroom = frame.names_inside ? 0.75 : 0.5;
  std::string text =
      fmt::format("set yrange [{}:{}]\n", headroom - static_cast<double>(count), headroom);
  for (std::size_t i = 0; i < count; ++i) {
    const double row = -static_cast<double>(i);
    text += fmt::format("set label {} at graph 0, first {} {} front noenhanced\n",
                        to_gnuplot(shortened(figure.categories[i])),
                        frame.names_inside ? row + 0.45 : row,
                        frame.names_inside ? "left offset 0.7, 0" : "right offset -0.7, 0");
    if (i == 0) continue;
    text += fmt::format(
        "set arrow from graph 0, first {0} to graph 1, first {0} nohead back lc rgb '#bbbbbb' lw "
        "0.5\n",
        row + headroom);
  }
  return text + "unset ytics\n";
}

std::string settings(const Figure& figure, const Frame& frame) {
  const double height = frame.height();
  const double floor = (frame.bottom + frame.key_height()) / height;
  std::string text = fmt::format(
      "set lmargin at screen {:.4f}\nset rmargin at screen {:.4f}\nset bmargin at screen "
      "{:.4f}\nset tmargin at screen {:.4f}\n"
      "set border lw 0.7\nset tics scale 0.6, 0.3\nset grid back lt 1 lc rgb '#dddddd' lw 0.5 dt "
      "solid\nset clip two\n",
      frame.left / figure_width, 1 - frame.right / figure_width, floor,
      floor + frame.plot_height / height);
  const double middle = (frame.left + frame.plot_width() / 2) / figure_width;
  const auto label = [&](const std::string& words, double x, double y, const char* more) {
    text += fmt::format("set label {} at screen {:.4f}, {:.4f} center{}\n", words, x, y, more);
  };
  if (!figure.title.empty())
    label(to_gnuplot(shortened(figure.title)) + " noenhanced", middle, 1 - 8 / height, "");
  label(label_text(figure.x.label), middle, (frame.key_height() + 8) / height, "");
  text +=
      axis_settings('x', figure.x,
                    std::floor(frame.plot_width() /
                               (std::abs(figure.x.high) < 1e4 || figure.x.logarithmic ? 26 : 36)));
  if (figure.categories.empty()) {
    label(label_text(figure.y.label), 7 / figure_width, floor + frame.plot_height / 2 / height,
          " rotate by 90");
    text += axis_settings('y', figure.y, figure.equal_scales ? 7 : 8) + "set ytics offset 0.3, 0\n";
  } else {
    text += category_settings(figure, frame);
  }
  if (figure.zero_axes) text += "set zeroaxis lt 1 lc rgb '#777777' lw 0.6 dt solid\n";
  for (const Annotation& note : figure.annotations) {
    text += fmt::format("set label {} at {:.6e}, {:.6e} left offset 0.3, 0 noenhanced\n",
                        to_gnuplot(note.text), note.at.x, note.at.y);
  }
  if (frame.key_rows == 0) return text;
  return text + fmt::format(
                    "set key at screen 0.52, {:.4f} center top vertical maxrows {} Left reverse "
                    "samplen 2.6 noenhanced\n",
                    (frame.key_height() - 1) / height, frame.key_rows);
}

std::string style_of(const Curve& curve) {
  const std::string colour = fmt::format("lc rgb '{}'", curve.style.colour_name());
  const std::string line = fmt::format("{} dt {}", colour, curve.style.dash_pattern());
  const int mark = curve.style.point_type();
  if (curve.look == Curve::Look::line && !curve.style.owner.empty()) {
    // A few marks say whose line it is, also without colour.
    constexpr std::size_t marks_on_a_line = 6;
    return fmt::format("linespoints {} lw 1.2 pt {} ps size pointinterval {}", line, mark,
                       curve.points.size() / marks_on_a_line + 1);
  }
  // clang-format off
  switch (curve.look) {
    case Curve::Look::marked_line: return fmt::format("linespoints {} lw 0.9 pt {} ps size", line, mark);
    case Curve::Look::line: return fmt::format("lines {} lw 1.2", line);
    case Curve::Look::marks: return fmt::format("points {} pt {} ps size", colour, mark);
    case Curve::Look::fine_line: return fmt::format("lines {} lw 0.5", line);
    case Curve::Look::dots: return fmt::format("points {} pt 7 ps 0.22*size lw 0.1", colour);
    case Curve::Look::bold_line: return "lines lc rgb '#d55e00' lw 2.6";
    case Curve::Look::guide: return "lines lc rgb '#555555' lw 0.7";
    case Curve::Look::shaded: return "filledcurves closed fc rgb '#d5e3ee' fs solid noborder";
    case Curve::Look::cleared: return "filledcurves closed fc rgb '#ffffff' fs solid noborder";
    case Curve::Look::ticks: return "points lc rgb '#555555' lw 0.7 pt 6 ps 0.6*size";
    case Curve::Look::bars: return "points lc rgb '#d55e00' pt 4 ps 1.6*size";
  }
  // clang-format on
  return "lines";
}

struct Script {
  Frame frame;
  std::string preamble;
  std::string plot;

  /// `size` and `leading` even out the terminals' different ideas of a mark and of a line of text.
  [[nodiscard]] std::string terminal(Format format) const {
    const std::string device =
        format == Format::pdf
            ? fmt::format(
                  "pdfcairo size {:.4f}in, {:.4f}in font 'Helvetica,8' fontscale 0.75 linewidth "
                  "1.5 dashlength 1.4\nsize = 0.58\nleading = 1.1\n",
                  figure_width / 72, frame.height() / 72)
            : fmt::format(
                  "svg size {}, {} dynamic font 'Helvetica,16' linewidth 1.6 dashlength 1.1 "
                  "background 'white'\nsize = 0.68\nleading = 0.87\n",
                  2 * figure_width, 2 * frame.height());
    return "set terminal " + device + "set key spacing leading\n" +
           (frame.key_rows == 0 ? "unset key\n" : "");
  }
};

Script script_of(Figure figure) {
  fit_axes(figure);
  if (figure.veil && figure.veil->x < figure.x.high) {
    const double left = std::max(figure.veil->x, figure.x.low);
    const auto [x, y] = std::pair(figure.x, figure.y);
    figure.curves.insert(figure.curves.begin(),
                         {figure.veil->label,
                          Curve::Look::shaded,
                          0,
                          {{left, y.low}, {x.high, y.low}, {x.high, y.high}, {left, y.high}}});
  }
  Script script{frame_of(figure), "set encoding utf8\n", ""};
  if (figure.equal_scales) equalise(figure, script.frame);
  Cells plots;
  for (const Curve& curve : figure.curves) {
    std::string data;
    for (const Point& point : curve.points) {
      data += can_show(figure, point) ? fmt::format("{:.12g} {:.12g}\n", point.x, point.y) : "\n";
    }
    const std::string block = fmt::format("$curve{}", plots.size() + 1);
    const bool empty = data.find_first_not_of('\n') == std::string::npos;
    if (empty && curve.label.empty()) continue;
    if (!empty) script.preamble += fmt::format("{} << END\n{}END\n", block, data);
    plots.push_back(fmt::format(
        "{} with {} {}", empty ? "NaN" : block, style_of(curve),
        curve.label.empty() ? "notitle" : "title " + to_gnuplot(shortened(curve.label))));
  }
  script.preamble += settings(figure, script.frame);
  script.plot = "plot " + joined(plots, ", \\\n     ") + "\n";
  return script;
}

}  // namespace

std::string gnuplot_script(const Figure& figure, const std::string& stem) {
  const Script script = script_of(figure);
  // "./" keeps a name that starts with "|" from being taken for a command.
  const auto output = [&](const char* extension) {
    return "set output " + to_gnuplot("./" + stem + extension) + "\n";
  };
  return "# Run gnuplot on this file, in its folder, to draw the figure as SVG and PDF.\n" +
         script.preamble + script.terminal(Format::svg) + output(".svg") + script.plot +
         script.terminal(Format::pdf) + output(".pdf") + "replot\nunset output\n";
}

std::string gnuplot_script(const Figure& figure, Format format) {
  const Script script = script_of(figure);
  return script.preamble + script.terminal(format) + script.plot;
}

}  // namespace rfde::detail::render
