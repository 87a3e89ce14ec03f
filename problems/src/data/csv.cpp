#include "data/csv.hpp"

#include <rfde/detail/input_text.hpp>
#include <rfde/detail/unicode.hpp>

#include "language/syntax.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

namespace rfde::detail::inline language {
namespace {

/// A number as written, in its parts.
struct Numeral {
  bool is_negative = false;
  std::string_view whole{};
  char mark = 0;
  std::string_view decimals{};
  std::string exponent{};

  /// Like 1,234, which may be a thousand times what it seems.
  [[nodiscard]] bool may_be_grouped() const {
    return decimals.size() == 3 && !whole.empty() && whole.size() <= 3 && whole[0] != '0' &&
           exponent.empty();
  }

  [[nodiscard]] std::string json() const {
    const std::string_view digits =
        whole.substr(std::min(whole.find_first_not_of('0'), whole.size()));
    return std::string(is_negative ? "-" : "")
        .append(digits.empty() ? "0" : digits)
        .append(decimals.empty() ? "" : ".")
        .append(decimals)
        .append(exponent);
  }
};

std::optional<Numeral> numeral_of(std::string_view text) {
  constexpr std::size_t most_exponent_digits = 4;
  const auto sign = [&] {
    const Character first = character_at(text, 0);
    if (first.code == '+' || is_minus(first.code)) text.remove_prefix(first.bytes);
    return is_minus(first.code);
  };
  const auto digits = [&] {
    const std::string_view run = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(run.size());
    return run;
  };
  const auto take = [&](std::string_view one_of) -> char {
    if (text.empty() || one_of.find(text[0]) == std::string_view::npos) return 0;
    return std::exchange(text, text.substr(1))[0];
  };
  if (text.size() > max_digits) return {};
  Numeral numeral{sign(), digits(), take(".,"), digits()};
  if (take("eE") != 0) {
    numeral.exponent = sign() ? "e-" : "e";
    const std::string_view power = digits();
    if (power.empty() || power.size() > most_exponent_digits) return {};
    numeral.exponent += power;
  }
  if (!text.empty() || (numeral.whole.empty() && numeral.decimals.empty())) return {};
  return numeral;
}

/// Without the differences of case in Latin, Greek and Cyrillic letters, and of spacing.
std::string loosely(std::string_view header) {
  const std::string plain = canonical_name(one_line(header));
  std::string result;
  for (std::size_t at = 0; at < plain.size();) {
    const auto [code, bytes] = character_at(plain, at);
    at += std::max<std::size_t>(bytes, 1);
    const bool is_capital = (code >= 'A' && code <= 'Z') || (code >= U'À' && code <= U'Þ') ||
                            (code >= U'А' && code <= U'Я');
    if (code != ' ' && code != '_') append_utf8(result, is_capital ? code + ('a' - 'A') : code);
  }
  return result;
}

/// Where the numbers are.
struct Region {
  char separator;
  std::vector<SheetRow> rows;
  std::vector<std::size_t> columns{};
  std::size_t width = 0;  ///< No row may have more cells.
};

/// An exact match comes before a loose one.
std::optional<std::size_t> find_column(const Sheet& sheet, const SheetRow& row,
                                       const std::string& header) {
  const std::string exact = one_line(header);
  const std::string loose = loosely(header);
  for (const bool is_exact : {true, false}) {
    const auto fits = [&](const std::string& cell) {
      return is_exact ? cell == exact : loosely(cell) == loose;
    };
    const auto found = std::find_if(row.cells.begin(), row.cells.end(), fits);
    if (found == row.cells.end()) continue;
    if (std::any_of(found + 1, row.cells.end(), fits))
      sheet.fail(row.number, "two columns are called " + in_quotes(header) + "; rename one");
    return found - row.cells.begin();
  }
  return {};
}

bool has_number(const SheetRow& row) {
  return std::any_of(row.cells.begin(), row.cells.end(),
                     [](const std::string& cell) { return numeral_of(cell).has_value(); });
}

[[noreturn]] void fail_without_header(const Sheet& sheet, const std::vector<std::string>& headers) {
  const std::vector<SheetRow> rows = sheet.rows(sheet.separators()[0]);
  if (rows.empty()) sheet.fail("the file is empty");
  const auto data = std::find_if(rows.begin(), rows.end(), has_number);
  const SheetRow& likely = data == rows.begin() ? *data : *std::prev(data);
  const auto missing =
      std::find_if(headers.begin(), headers.end() - 1,
                   [&](const std::string& header) { return !find_column(sheet, likely, header); });
  sheet.fail("there is no column " + in_quotes(*missing) + "; row " +
             std::to_string(likely.number) + " has " + listing(likely.cells) +
             (sheet.is_legacy()
                  ? ". The encoding is not Unicode, so save the file as UTF-8 if these look wrong"
                  : suggestion(*missing, likely.cells)));
}

Region named_region(const Sheet& sheet, const std::vector<std::string>& headers) {
  // Titles and notes are shorter than this.
  constexpr long most_rows_above = 1000;
  for (const char separator : sheet.separators()) {
    std::vector<SheetRow> rows = sheet.rows(separator);
    for (auto row = rows.begin(); row != rows.end() && row - rows.begin() < most_rows_above;
         ++row) {
      std::vector<std::size_t> columns;
      for (const std::string& header : headers) {
        if (const auto column = find_column(sheet, *row, header)) columns.push_back(*column);
      }
      if (columns.size() < headers.size()) continue;
      const std::size_t width = row->cells.size();
      rows.erase(rows.begin(), row + 1);
      return {separator, std::move(rows), std::move(columns), width};
    }
  }
  fail_without_header(sheet, headers);
}

/// Text that cannot be a mistyped or a missing number.
bool is_label(std::string_view cell) {
  const std::string word = loosely(cell);
  for (const char* missing : {"na", "n/a", "nan", "inf", "null", "none"}) {
    if (word == missing) return false;
  }
  const char32_t first = character_at(cell, 0).code;
  return !cell.empty() && !is_digit(first) && !is_minus(first) &&
         std::u32string_view(U"+.,#").find(first) == std::u32string_view::npos;
}

Region whole_region(const Sheet& sheet) {
  Region region{sheet.separators()[0], sheet.rows(sheet.separators()[0])};
  std::vector<SheetRow>& rows = region.rows;
  const auto is_heading = [](const SheetRow& row) {
    return !has_number(row) && std::any_of(row.cells.begin(), row.cells.end(), is_label);
  };
  const auto data = std::find_if_not(rows.begin(), rows.end(), is_heading);
  const SheetRow header = data == rows.begin() ? SheetRow{} : *std::prev(data);
  rows.erase(rows.begin(), data);
  std::size_t first = std::numeric_limits<std::size_t>::max();
  for (const SheetRow& row : rows) {
    const auto filled =
        std::find_if_not(row.cells.begin(), row.cells.end(), std::mem_fn(&std::string::empty));
    first = std::min<std::size_t>(first, filled - row.cells.begin());
    region.width = std::max(region.width, row.cells.size());
  }
  if (rows.size() > 1 && rows[0][first].empty()) {
    sheet.fail(rows[0].number,
               "the first cell is empty; if this row and the first column only number the others, "
               "remove them");
  }
  // A first column that the header leaves without a name numbers the rows.
  const bool is_unnamed = header.cells.size() == region.width && header[first].empty();
  for (std::size_t column = first + (is_unnamed ? 1 : 0); !rows.empty() && column < region.width;
       ++column) {
    const auto has_text = [&](const SheetRow& row) {
      return row[column].empty() || is_label(row[column]);
    };
    const bool is_at_edge = column == first || column + 1 == region.width;
    if (!is_at_edge || !std::all_of(rows.begin(), rows.end(), has_text))
      region.columns.push_back(column);
  }
  return region;
}

/// Follows the decimal marks of a file, and refuses those that could be read in two ways.
class DecimalMarks {
 public:
  DecimalMarks(const Sheet& sheet, char separator, char given)
      : sheet_(sheet),
        mark_(given),
        usual_(separator == ';' ? ',' : '.'),
        is_certain_(given != 0) {}

  void note(const Numeral& numeral, std::size_t row, std::string_view cell) {
    if (numeral.mark == 0) return;
    if (mark_ == 0) {
      mark_ = numeral.mark;
      first_row_ = row;
      first_cell_ = cell;
    }
    if (numeral.mark != mark_) {
      sheet_.fail(row, in_quotes(cell) + " has another decimal mark than " +
                           (first_row_ == 0 ? "the key 'decimal'"
                                            : in_quotes(first_cell_) + " in row " +
                                                  std::to_string(first_row_)) +
                           "; use one mark, and no separator of thousands");
    }
    is_certain_ = is_certain_ || mark_ == usual_ || !numeral.may_be_grouped();
  }

  void finish() const {
    if (mark_ == 0 || is_certain_) return;
    sheet_.fail(
        first_row_,
        in_quotes(first_cell_) +
            " may have decimals or a separator of thousands; for decimals add \"decimal\": \"" +
            mark_ + "\" beside \"file\", and otherwise save the file without the separator");
  }

 private:
  const Sheet& sheet_;
  char mark_;
  char usual_;
  bool is_certain_;
  std::size_t first_row_ = 0;
  std::string_view first_cell_;
};

std::string advice_on_cell(std::string_view cell) {
  if (!is_digit(character_at(cell, 0).code)) return "";
  if (cell.find_first_of(":/-") != std::string_view::npos)
    return "; give dates and times as numbers, such as hours since the start";
  return "; write it without a unit or a separator of thousands";
}

}  // namespace

CsvNumbers read_csv(const Sheet& sheet, const std::vector<std::string>& headers, char decimal) {
  const Region region = headers.empty() ? whole_region(sheet) : named_region(sheet, headers);
  CsvNumbers result{region.columns.size(), {}, {}};
  DecimalMarks marks(sheet, region.separator, decimal);
  for (const SheetRow& row : region.rows) {
    if (row.cells.size() > region.width && numeral_of(row.cells.back())) {
      sheet.fail(row.number,
                 std::string("this row has more numbers than the header has columns") +
                     (region.separator == ','
                          ? "; with decimal commas, separate the columns with semicolons"
                          : ""));
    }
    // Other columns of the sheet may be longer.
    if (std::all_of(region.columns.begin(), region.columns.end(),
                    [&](std::size_t column) { return row[column].empty(); }))
      continue;
    result.rows.push_back(row.number);
    for (std::size_t k = 0; k < region.columns.size(); ++k) {
      const std::string_view cell = row[region.columns[k]];
      const auto fail = [&](const std::string& cause) {
        sheet.fail(row.number, "the cell in column " +
                                   (headers.empty() ? std::to_string(region.columns[k] + 1)
                                                    : in_quotes(headers[k])) +
                                   cause);
      };
      if (cell.empty()) fail(" is empty; fill it in or remove the row");
      const std::optional<Numeral> numeral = numeral_of(cell);
      if (!numeral) {
        fail(" holds " + in_quotes(cell) + ", which is not a number" + advice_on_cell(cell));
      } else {
        marks.note(*numeral, row.number, cell);
        if (!isfinite(json_number_value(result.numbers.emplace_back(numeral->json()))))
          fail(" holds " + in_quotes(cell) + ", which is too large for double precision");
      }
    }
  }
  marks.finish();
  if (result.rows.empty()) sheet.fail("there are no numbers in the file");
  return result;
}

Quad json_number_value(std::string_view number) {
  const std::optional<Numeral> numeral = numeral_of(number);
  if (!numeral) return std::numeric_limits<Quad>::infinity();
  // Without a point, no locale can misread it.
  const long exponent = (numeral->exponent.empty() ? 0 : std::stol(numeral->exponent.substr(1))) -
                        std::ssize(numeral->decimals);
  const Quad value(std::string(numeral->whole)
                       .append(numeral->decimals)
                       .append("e")
                       .append(std::to_string(exponent))
                       .c_str());
  if (!std::isfinite(static_cast<double>(value))) return std::numeric_limits<Quad>::infinity();
  return numeral->is_negative ? Quad(-value) : value;
}

}  // namespace rfde::detail::inline language
