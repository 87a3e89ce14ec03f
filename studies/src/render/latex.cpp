#include "writers.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rfde::detail::render {
namespace {

/// In points, for the text block of the standard classes.
constexpr double line_width = 340;
constexpr double column_gap = 8;
constexpr std::size_t page_rows = 45;
/// LaTeX fails if a few dozen floats wait with no text between them.
constexpr int floats_at_once = 10;

/// About how many points the text takes at \footnotesize.
double set_width(std::string_view text) {
  double width = 0;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < ' ' || (byte & 0xC0U) == 0x80) continue;
    const bool narrow = std::string_view(" .,:-()[]fijlrst").find(c) != std::string_view::npos;
    const bool wide = (c >= 'A' && c <= 'Z') || c == 'm' || c == 'w' || byte > 0x7F;
    width += narrow ? 3.0 : wide ? 6.6 : 4.4;
  }
  return width;
}

double body_width(const Table& table, std::size_t column) {
  double width = 0;
  for (const Cells& row : table.rows) width = std::max(width, set_width(row.at(column)));
  return width;
}

double widest(const Cells& lines) {
  double width = 0;
  for (const std::string& line : lines) width = std::max(width, set_width(line));
  return width;
}

/// A heading on two lines, if that makes its column much narrower.
Cells heading_lines(const Table& table, std::size_t column) {
  const std::string& heading = table.header[column];
  Cells best{heading};
  if (set_width(heading) <= body_width(table, column) + column_gap) return best;
  for (std::size_t at = 1; at + 2 < heading.size(); ++at) {
    if (heading[at] != ' ' && heading[at] != '-') continue;
    const Cells lines{heading.substr(0, heading[at] == '-' ? at + 1 : at), heading.substr(at + 1)};
    if (widest(lines) < widest(best)) best = lines;
  }
  return best;
}

/// The columns of each part, each of which begins with the names.
std::vector<std::vector<std::size_t>> column_groups(const Table& table) {
  const auto width = [&](std::size_t column) {
    return std::max(body_width(table, column), widest(heading_lines(table, column))) + column_gap;
  };
  std::vector<std::size_t> names;
  double names_width = -column_gap;
  for (std::size_t column = 0; column < std::max<std::size_t>(table.name_columns, 1); ++column) {
    names.push_back(column);
    names_width += width(column);
  }
  const auto fill = [&](std::size_t most_columns) {
    std::vector<std::vector<std::size_t>> groups{names};
    double used = names_width;
    for (std::size_t column = names.size(); column < table.header.size(); ++column) {
      const std::size_t count = groups.back().size() - names.size();
      if (count > 0 && (used + width(column) > line_width || count == most_columns)) {
        groups.push_back(names);
        used = names_width;
      }
      groups.back().push_back(column);
      used += width(column);
    }
    return groups;
  };
  const std::size_t parts = fill(table.header.size()).size();
  return fill((table.header.size() - names.size() + parts - 1) / parts);
}

std::string tabular(const Table& table, const std::vector<std::size_t>& columns,
                    std::size_t first_row) {
  std::string alignment;
  Cells headings;
  for (const std::size_t column : columns) {
    alignment += column < table.name_columns ? 'l' : 'r';
    const Cells lines = heading_lines(table, column);
    headings.push_back(
        lines.size() == 1
            ? to_latex(lines[0])
            : fmt::format(R"(\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{}\\{}\end{{tabular}})",
                          alignment.back(), to_latex(lines[0]), to_latex(lines[1])));
  }
  std::string text = fmt::format(
      "  \\begin{{tabular}}{{@{{}}{}@{{}}}}\n    \\toprule\n    {} \\\\\n    \\midrule\n",
      alignment, joined(headings, " & "));
  for (std::size_t row = first_row; row < std::min(first_row + page_rows, table.rows.size());
       ++row) {
    Cells cells;
    for (const std::size_t column : columns) cells.push_back(to_latex(table.rows[row].at(column)));
    // Braces keep a leading bracket from being read as the argument of the rule before it.
    if (cells[0].starts_with('(')) cells[0].insert(0, "{}");
    text += "    " + joined(cells, " & ") + " \\\\\n";
  }
  return text + "    \\bottomrule\n  \\end{tabular}\n";
}

}  // namespace

std::string latex_tables(const std::vector<Table>& tables, const std::string& label) {
  std::string text = "% Needs \\usepackage{booktabs}.\n";
  int count = 0;
  for (const Table& table : tables) {
    const int first = count;
    for (const std::vector<std::size_t>& columns : column_groups(table)) {
      for (std::size_t row = 0; row < table.rows.size(); row += page_rows) {
        ++count;
        text += fmt::format(
            "\\begin{{table}}[htbp]\n  \\centering\n  \\caption{{{}{}}}\n  \\label{{tab:{}{}}}\n"
            "  \\smallskip\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n{}\\end{{table}}\n",
            to_latex(table.caption), count > first + 1 ? " (Continued.)" : "", slug(label),
            count > 1 ? fmt::format(":{}", count) : "", tabular(table, columns, row));
        if (count % floats_at_once == 0) text += "\\clearpage\n";
      }
    }
  }
  return count > floats_at_once / 2 && count % floats_at_once != 0 ? text + "\\clearpage\n" : text;
}

}  // namespace rfde::detail::render
