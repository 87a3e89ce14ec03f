// A CSV file as rows of text, however a spreadsheet has saved it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail::inline language {

struct SheetRow {
  std::size_t number;  ///< From 1, as a spreadsheet shows it.
  /// Trimmed, and without the empty ones at the end.
  std::vector<std::string> cells;

  [[nodiscard]] std::string_view operator[](std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }
};

class Sheet {
 public:
  /// Throws InputError unless the bytes are text.
  Sheet(std::string_view bytes, std::string label);

  /// Those that the file may have, the likeliest first. ' ' stands for any run of spaces.
  [[nodiscard]] const std::string& separators() const { return separators_; }
  /// Without empty rows and comments.
  [[nodiscard]] std::vector<SheetRow> rows(char separator) const;
  /// Whether the file is not Unicode, and was read as Western European.
  [[nodiscard]] bool is_legacy() const { return is_legacy_; }

  /// These throw InputError.
  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void fail(std::size_t row, const std::string& cause) const;

 private:
  void find_separators();

  std::string label_;
  std::string text_;
  std::string separators_;
  bool has_separator_line_ = false;
  bool is_legacy_ = false;
};

}  // namespace rfde::detail::inline language
