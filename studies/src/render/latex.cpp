#include "writers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rfde::detail::render {
namespace {

/// In points, for the text block of the standard classes.
constexpr double line_width = 340;
constexpr double column_gap = 8;
constexpr std::size_t page_rows = 45;
/// LaTeX fails if a few dozen floats wait with no text between them.
constexpr int floats_at_once = 10;

/// Longer text is set on several lines. Two columns of names and one other then still fit.
constexpr double widest_cell = 106;

double set_width(std::string_view text) { return std::min(latex_width(text), widest_cell); }

/// A ragged paragraph wastes up to this share of each line.
constexpr double raggedness = 0.25;

std::size_t lines_of(const Cells& row) {
  double lines = 1;
  for (const std::string& text : row) {
    const double share = latex_width(text) / widest_cell;
    if (share > 1) lines = std::max(lines, std::ceil(share / (1 - raggedness)));
  }
  return static_cast<std::size_t>(lines);
}

/// `position` is the line that is level with the rest of the row: 't' for top, 'b' for bottom.
std::string cell_text(const std::string& text, char alignment, char position) {
  if (latex_width(text) <= widest_cell) return to_latex(text);
  return fmt::format(R"(\parbox[{}]{{{}pt}}{{\ragged{}\strut {}\strut}})", position, widest_cell,
                     alignment == 'l' ? "right" : "left", to_latex(text));
}

/// Cuts the middle out of a text that is wider than `longest`.
void abridge(std::string& text, double longest) {
  if (latex_width(text) <= longest) return;
  const std::vector<std::string> glyphs = glyphs_of(text);
  std::string front;
  std::string back;
  for (std::size_t i = 0; 2 * i + 1 < glyphs.size() && latex_width(front + back) < longest; ++i) {
    front += glyphs[i];
    back.insert(0, glyphs[glyphs.size() - 1 - i]);
  }
  text = front + "…" + back;
}

/// A caption has larger type and leading, so this much of it takes the height of one row.
constexpr double caption_per_row = line_width * 0.6;
/// The page has room for a caption as high as this beside its rows.
constexpr std::size_t spare_rows = 5;

/// The table with no caption or row that would take more than a third of a page.
Table abridged(Table table) {
  constexpr double most_lines = page_rows / 3.0;
  constexpr double longest_cell = widest_cell * (1 - raggedness) * most_lines;
  abridge(table.caption, caption_per_row * most_lines);
  for (std::string& text : table.header) abridge(text, longest_cell);
  for (Cells& row : table.rows) {
    for (std::string& text : row) abridge(text, longest_cell);
  }
  return table;
}

/// The end of the rows from `first` that fit on one page.
std::size_t page_end(const Table& table, std::size_t first) {
  const auto caption = static_cast<std::size_t>(latex_width(table.caption) / caption_per_row);
  std::size_t lines = std::max(caption, spare_rows) - spare_rows + lines_of(table.header) - 1 +
                      lines_of(table.rows[first]);
  std::size_t end = first + 1;
  while (end < table.rows.size() && (lines += lines_of(table.rows[end])) <= page_rows) ++end;
  return end;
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
  if (latex_width(heading) > widest_cell) return best;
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
            ? cell_text(lines[0], alignment.back(), 'b')
            : fmt::format(R"(\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{}\\{}\end{{tabular}})",
                          alignment.back(), to_latex(lines[0]), to_latex(lines[1])));
  }
  std::string text = fmt::format(
      "  \\begin{{tabular}}{{@{{}}{}@{{}}}}\n    \\toprule\n    {} \\\\\n    \\midrule\n",
      alignment, joined(headings, " & "));
  for (std::size_t row = first_row, end = page_end(table, first_row); row < end; ++row) {
    Cells cells;
    for (const std::size_t column : columns) {
      cells.push_back(cell_text(table.rows[row].at(column), alignment[cells.size()], 't'));
    }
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
  for (const Table& given : tables) {
    const Table table = abridged(given);
    const int first = count;
    for (const std::vector<std::size_t>& columns : column_groups(table)) {
      for (std::size_t row = 0; row < table.rows.size(); row = page_end(table, row)) {
        ++count;
        text += fmt::format(
            "\\begin{{table}}[htbp]\n  \\centering\\sloppy\n  \\caption{{{}{}}}\n  "
            "\\label{{tab:{}{}}}\n"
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
