#include <rfde/detail/input_text.hpp>
#include <rfde/detail/unicode.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <numeric>
#include <system_error>

namespace rfde::detail {
namespace {

struct Encoding {
  std::size_t unit = 1;  ///< Bytes in a code unit.
  bool big_endian = false;
};

/// By the byte-order mark or, without one, by the zero bytes of a first character in ASCII.
Encoding detect_encoding(std::string_view bytes) {
  const auto zero = [&](std::size_t i) { return i < bytes.size() && bytes[i] == 0; };
  if (zero(0) && zero(1)) return {4, true};
  if (zero(2) && zero(3)) return {4, false};
  if (bytes.starts_with("\xFE\xFF") || zero(0)) return {2, true};
  if (bytes.starts_with("\xFF\xFE") || zero(1)) return {2, false};
  return {};
}

Character code_unit(std::string_view bytes, std::size_t at, Encoding encoding) {
  if (at + encoding.unit > bytes.size()) return {};
  char32_t code = 0;
  for (std::size_t i = 0; i < encoding.unit; ++i) {
    const std::size_t byte = encoding.big_endian ? i : encoding.unit - 1 - i;
    code = (code << 8U) | static_cast<unsigned char>(bytes[at + byte]);
  }
  return {code, encoding.unit};
}

Character decode_character(std::string_view bytes, std::size_t at, Encoding encoding) {
  if (encoding.unit == 1) return character_at(bytes, at);
  const Character first = code_unit(bytes, at, encoding);
  if (first.code > 0x10FFFF) return {};
  if (first.code < 0xD800 || first.code > 0xDFFF) return first;
  const char32_t second = code_unit(bytes, at + 2, encoding).code;
  if (encoding.unit == 4 || first.code > 0xDBFF || second < 0xDC00 || second > 0xDFFF) return {};
  return {0x10000 + ((first.code - 0xD800) << 10U) + (second - 0xDC00), 4};
}

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }

std::string folded(std::string_view name) {
  std::string result = canonical_name(name);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

/// Insertions, deletions, changes and swaps of neighbours that turn one text into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& label) {
  const Encoding encoding = detect_encoding(bytes);
  std::string text;
  text.reserve(bytes.size() / encoding.unit);
  char32_t previous = 0;
  for (std::size_t at = 0; at < bytes.size();) {
    const Character character = decode_character(bytes, at, encoding);
    if (character.code == 0) {
      const std::size_t offset = text.size();
      Place{std::make_shared<SourceText>(SourceText{label, text}), offset}.fail(
          character.bytes == 0 ? "the encoding is neither UTF-8 nor UTF-16; save the file as UTF-8"
                               : "a zero byte: this is not a text file");
    }
    at += character.bytes;
    const bool mark = character.code == 0xFEFF && text.empty();
    const bool end_of_file = character.code == 0x1A && at == bytes.size();
    if (!mark && !end_of_file && !(character.code == '\n' && previous == '\r')) {
      append_utf8(text, character.code == '\r' ? '\n' : character.code);
    }
    previous = character.code;
  }
  return text;
}

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  const std::string label = path.string();
  std::error_code ignored;
  if (is_directory(path, ignored)) throw InputError(label + ": this is a folder, not a file");
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1U << 16U> block{};
  while (file) {
    file.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.size() > max_bytes) {
      throw InputError(label + ": the file is larger than the limit of " +
                       std::to_string(max_bytes >> 20U) + " MiB");
    }
  }
  if (!file.eof()) {
    throw InputError(label + ": cannot read the file: " + std::generic_category().message(errno));
  }
  return bytes;
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  return decode_text(read_bytes(path, max_bytes), path.string());
}

std::string Place::where() const {
  const std::string_view before = std::string_view(source->text).substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  std::string where = source->label;
  if (source->is_file) {
    where += ": line " + std::to_string(1 + std::count(before.begin(), before.end(), '\n'));
  } else {
    where += " " + in_quotes(source->text);
  }
  if (source->is_file || offset > 0) {
    where +=
        ", column " + std::to_string(1 + std::count_if(line.begin(), line.end(), starts_character));
  }
  if (!field.empty()) where += ", " + field;
  return where;
}

void Place::fail(const std::string& cause) const {
  throw InputError(source ? where() + ": " + cause : cause);
}

std::string suggestion(std::string_view name, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest = 100;
  if (name.size() > longest) return "";
  const std::string wanted = folded(name);
  const std::string* nearest = nullptr;
  std::size_t least = 2 + wanted.size() / 3;
  for (const std::string& candidate : candidates) {
    if (candidate.size() > longest) continue;
    const std::size_t distance = edit_distance(wanted, folded(candidate));
    if (distance < least) {
      least = distance;
      nearest = &candidate;
    }
  }
  return nearest != nullptr ? "; did you mean " + in_quotes(*nearest) + "?" : "";
}

std::string listing(const std::vector<std::string>& names) {
  constexpr std::size_t most = 40;
  std::string result;
  for (std::size_t i = 0; i < std::min(names.size(), most); ++i) {
    result += (i == 0 ? "" : ", ") + one_line(names[i]);
  }
  return names.size() > most ? result + ", ..." : result;
}

std::string one_line(std::string_view text) {
  std::string result;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size();) {
    const Character character = character_at(text, at);
    const char32_t code = character.bytes == 0 ? U'\uFFFD' : character.code;
    at += std::max<std::size_t>(character.bytes, 1);
    const bool joins =
        !result.empty() && (code == 0x200C || code == 0x200D);  // Scripts need these.
    if (code < ' ' || (code >= 0x7F && code < 0xA0) || (is_space(code) && !joins)) {
      if (!result.empty()) result += ' ';
    } else {
      append_utf8(result, code);
      kept = result.size();
    }
  }
  result.resize(kept);
  return result;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length > 0 && length < text.size() && !starts_character(text[length])) --length;
  return one_line("'" + std::string(text.substr(0, length)) +
                  (length < text.size() ? "...'" : "'"));
}

}  // namespace rfde::detail
