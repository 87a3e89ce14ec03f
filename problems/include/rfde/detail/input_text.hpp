// The one place where users' text comes in: decoding, limits, and errors that say where.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail {

/// The size of a model, method or study file.
inline constexpr std::size_t max_file_bytes = std::size_t{16} << 20U;
/// The numbers, strings, arrays and objects in one file.
inline constexpr std::size_t max_json_values = 1'000'000;
/// The depth of brackets, in JSON and in expressions.
inline constexpr int max_nesting = 200;

/// A fault in what a user wrote. The message names the place and the cause.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, as UTF-8 with "\n" line ends.
/// Other encodings are refused. `label` names the text in messages.
std::string decode_text(std::string_view bytes, const std::string& label);

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes = max_file_bytes);

/// The decoded contents of a file.
std::string read_text_file(const std::filesystem::path& path,
                           std::size_t max_bytes = max_file_bytes);

struct SourceText {
  std::string label;  ///< A file's path, or an option such as "--until".
  std::string text;
  bool is_file = true;  ///< If not, messages quote the text and give no line.
};

/// A position in a text.
struct Place {
  std::shared_ptr<const SourceText> source{};
  std::size_t offset = 0;
  std::string field{};  ///< Such as "equations.x" or "A[1][0]"; may be empty.

  /// "LABEL: line 3, column 14, FIELD". There must be a source.
  [[nodiscard]] std::string where() const;
  /// Throws InputError("WHERE: CAUSE").
  [[noreturn]] void fail(const std::string& cause) const;
};

/// "; did you mean 'tau'?" if a candidate is close to `name`, else "".
std::string suggestion(std::string_view name, const std::vector<std::string>& candidates);

/// "a, b, c", cut short if there are very many.
std::string listing(const std::vector<std::string>& names);

/// The text with spaces for its control characters, and none at either end.
std::string one_line(std::string_view text);

/// Users' text for a message: in quotes, without control characters, and cut short if long.
std::string in_quotes(std::string_view text);

}  // namespace rfde::detail
