#include "data/sheet.hpp"

#include <rfde/detail/input_text.hpp>
#include <rfde/detail/unicode.hpp>

#include <algorithm>
#include <optional>

namespace rfde::detail::inline language {
namespace {

/// Bounds the memory that a file of separators takes.
constexpr std::size_t most_cells = 4'000'000;

/// Windows-1252 is Latin-1 but for some marks, of which these may be part of a number or a name.
std::string from_western_code_page(std::string_view bytes) {
  std::string text;
  for (const unsigned char byte : bytes)
    append_utf8(text, byte == 0x80 ? U'€' : byte == 0x96 ? U'–' : byte);
  return text;
}

class CellReader {
 public:
  CellReader(std::string_view text, char separator) : text_(text), ends_{separator, '\n'} {}

  [[nodiscard]] bool is_done() const { return at_ >= text_.size(); }

  /// Passes a line that starts with #, unless it starts with an error of a spreadsheet: #N/A.
  bool skip_comment() {
    const std::string_view line = text_.substr(at_, text_.find('\n', at_) - at_);
    if (!line.starts_with('#')) return false;
    const std::string_view word = line.substr(0, line.find_first_of(" ,;|\t"));
    if (word == "#N/A" || word.ends_with('!') || word.ends_with('?')) return false;
    at_ += line.size() + 1;
    return true;
  }

  /// Returns false at the end of the row.
  bool read(std::string& cell) {
    while (!is_done() && text_[at_] == ' ') ++at_;
    const std::optional<std::string> inner = quoted();
    const std::size_t end = std::min(text_.find_first_of(ends_, at_), text_.size());
    cell = one_line(inner ? *inner : text_.substr(at_, end - at_));
    at_ = end + 1;
    return end < text_.size() && text_[end] != '\n';
  }

 private:
  /// A quote that does not enclose the whole cell is plain text.
  std::optional<std::string> quoted() {
    if (is_done() || text_[at_] != '"') return {};
    std::string inner;
    std::size_t at = at_ + 1;
    for (; at < text_.size() && (text_[at] != '"' || text_.substr(at, 2) == "\"\""); ++at) {
      inner += text_[at];
      if (text_[at] == '"') ++at;
    }
    if (at++ == text_.size()) return {};
    while (ends_[0] != ' ' && at < text_.size() && text_[at] == ' ') ++at;
    if (at < text_.size() && ends_.find(text_[at]) == std::string::npos) return {};
    at_ = at;
    return inner;
  }

  std::string_view text_;
  std::string ends_;
  std::size_t at_ = 0;
};

}  // namespace

Sheet::Sheet(std::string_view bytes, std::string label) : label_(std::move(label)) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    fail("this is a workbook or an archive; save the sheet as CSV");
  try {
    text_ = decode_text(bytes, label_);
  } catch (const InputError&) {
    if (bytes.find('\0') != std::string_view::npos) throw;
    is_legacy_ = true;
    text_ = decode_text(from_western_code_page(bytes), label_);
  }
  find_separators();
}

/// A comma may be a decimal one, so any other separator that most lines have comes before it.
void Sheet::find_separators() {
  if (text_.size() > 5 && text_.starts_with("sep=") && text_[5] == '\n') {
    separators_ = text_.substr(4, 1);
    has_separator_line_ = true;
    return;
  }
  separators_ = "\t;|, ";
  std::vector<std::string_view> lines;
  for (std::size_t at = 0; at < text_.size() && lines.size() < most_cells;) {
    const std::string_view line = std::string_view(text_).substr(at, text_.find('\n', at) - at);
    at += line.size() + 1;
    const std::size_t first = line.find_first_not_of(" \t");
    if (first != std::string_view::npos && line[first] != '#' &&
        std::any_of(line.begin(), line.end(), is_digit))
      lines.push_back(line.substr(first, line.find_last_not_of(" \t") + 1 - first));
  }
  const auto common =
      std::stable_partition(separators_.begin(), separators_.end(), [&](char separator) {
        const auto has = [&](std::string_view line) {
          return line.find(separator) != std::string_view::npos;
        };
        return 2 * std::count_if(lines.begin(), lines.end(), has) > std::ssize(lines);
      });
  if (common == separators_.begin()) separators_ = ",;\t| ";
}

std::vector<SheetRow> Sheet::rows(char separator) const {
  std::vector<SheetRow> rows;
  CellReader reader(std::string_view(text_).substr(has_separator_line_ ? 6 : 0), separator);
  std::size_t count = 0;
  for (std::size_t number = has_separator_line_ ? 2 : 1; !reader.is_done(); ++number) {
    if (reader.skip_comment()) continue;
    std::vector<std::string> cells;
    for (bool goes_on = true; goes_on;) {
      goes_on = reader.read(cells.emplace_back());
      if (count + cells.size() > most_cells)
        fail("the file has more cells than the limit of " + std::to_string(most_cells));
    }
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
    count += cells.size();
    if (!cells.empty()) rows.push_back({number, std::move(cells)});
  }
  return rows;
}

void Sheet::fail(const std::string& cause) const { throw InputError(label_ + ": " + cause); }

void Sheet::fail(std::size_t row, const std::string& cause) const {
  fail("row " + std::to_string(row) + ": " + cause);
}

}  // namespace rfde::detail::inline language
