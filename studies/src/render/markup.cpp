#include "markup.hpp"

#include <rfde/detail/unicode.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace rfde::detail::render {
namespace {

constexpr char32_t open_symbol = 1;
constexpr char32_t close_symbol = 2;
constexpr char32_t open_exponent = 3;
constexpr char32_t close_exponent = 4;

using Spellings = std::map<char32_t, std::string_view>;

std::u32string characters(std::string_view text) {
  std::u32string codes;
  for (std::size_t at = 0; at < text.size();) {
    const Character character = character_at(text, at);
    codes += character.bytes == 0 ? U'?' : character.code;
    at += std::max<std::size_t>(character.bytes, 1);
  }
  return codes;
}

/// Replaces some characters and drops the other control characters.
std::string respelt(std::string_view text, const Spellings& spellings) {
  std::string result;
  for (const char32_t code : characters(text)) {
    if (const auto found = spellings.find(code); found != spellings.end()) {
      result += found->second;
    } else if (code >= ' ' && code != 0xFFFE && code != 0xFFFF) {
      append_utf8(result, code);
    }
  }
  return result;
}

std::string with_minus(std::string number) {
  for (std::size_t at = number.find('-'); at != std::string::npos; at = number.find('-', at))
    number.replace(at, 1, "−");
  return number;
}

bool is_one_of(char32_t code, std::u32string_view set) { return set.find(code) != set.npos; }

/// What plain pdflatex needs for one character. It must compile without any package.
std::string latex_character(char32_t code) {
  // clang-format off
  static const Spellings spellings{
      {open_symbol, "\\textit{"}, {close_symbol, "}"},
      {open_exponent, "\\textsuperscript{"}, {close_exponent, "}"},
      {'\\', "\\textbackslash{}"}, {'{', "\\{"}, {'}', "\\}"}, {'$', "\\$"}, {'&', "\\&"},
      {'#', "\\#"}, {'%', "\\%"}, {'_', "\\_"}, {'^', "\\textasciicircum{}"},
      {'~', "\\textasciitilde{}"}, {'<', "\\textless{}"}, {'>', "\\textgreater{}"},
      {'|', "\\textbar{}"}, {'"', "\\texttt{\\char34}"}, {'`', "\\textasciigrave{}"},
      {'[', "{[}"}, {']', "{]}"}, {'*', "{*}"}, {U'−', "$-$"}, {U'×', "$\\times$"},
      {U'±', "$\\pm$"}, {U'≤', "$\\le$"}, {U'≥', "$\\ge$"}, {U'′', "$'$"}, {U'∞', "$\\infty$"},
      {U'→', "$\\to$"}, {U'√', "$\\surd$"}, {U'·', "$\\cdot$"}, {U'µ', "$\\mu$"},
      {U'–', "\\textendash{}"}, {U'—', "\\textemdash{}"}, {U'ο', "o"}};
  // clang-format on
  if (const auto found = spellings.find(code); found != spellings.end()) {
    return std::string(found->second);
  }
  std::string text;
  append_utf8(text, code);
  if (code < ' ') return "";
  if (code < 0x7F || is_one_of(code, U"‘’“”…°§²³¹½¡¿")) return text;
  if (is_one_of(code, U"ÐðÞþĐđŊŋĄąĘęĮįŲų«»„"))
    return "{\\fontencoding{T1}\\selectfont " + text + "}";
  if (code >= 0xC0 && code < 0x17F && !is_one_of(code, U"ĦħĸĿŀŉŦŧ")) return text;
  if (code >= U'₀' && code <= U'₉') return "\\textsubscript{" + canonical_name(text) + "}";
  if ((code >= U'α' && code <= U'ω') || is_one_of(code, U"ΓΔΘΛΞΠΣΥΦΨΩ")) {
    return "$\\" + canonical_name(text) + "$";
  }
  const std::string plain = canonical_name(text);
  return plain != text ? to_latex(plain) : fmt::format("{{[}}U+{:04X}{{]}}", std::uint32_t{code});
}

/// The command for a combining accent; empty for other characters.
std::string latex_accent(char32_t code) {
  constexpr std::u32string_view accents =
      U"\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030A\u030B\u030C\u0327";
  const std::size_t found = accents.find(code);
  return found == std::u32string_view::npos ? "" : std::string{'\\', "`'^~=.\"rHvc"[found]};
}

/// Pairs that TeX would set as a dash or a quotation mark.
bool is_ligature(char32_t first, char32_t second) {
  return first == second && is_one_of(first, U"-',");
}

/// In points at \footnotesize, rounded up within each class of characters.
double glyph_width(char32_t code) {
  constexpr double narrow = 3.3;
  constexpr double ordinary = 4.6;
  constexpr double wide = 6.7;
  constexpr double widest = 8.8;
  constexpr double code_point = 42;
  if (code < ' ') return 0;
  if (is_one_of(code, U" .,:-()[]fijlrst")) return narrow;
  if (is_one_of(code, U"MWm%@—…→∞ÆŒ")) return widest;
  if (code > 0x7F) return latex_character(code).starts_with("{[}U+") ? code_point : wide;
  return (code >= 'A' && code <= 'Z') || is_one_of(code, U"w#&+=<>") ? wide : ordinary;
}

}  // namespace

std::string symbol(std::string_view letters) { return fmt::format("\x01{}\x02", letters); }

std::string fixed(double value, int decimals) {
  if (!std::isfinite(value)) return no_value;
  if (std::abs(value) >= 1e12) return scientific(value);
  const bool shows_zero = std::abs(value) < 0.5 * std::pow(10.0, -decimals);
  return with_minus(fmt::format("{:.{}f}", shows_zero ? 0.0 : value, decimals));
}

std::string scientific(double value, int decimals) {
  if (!std::isfinite(value)) return no_value;
  if (value == 0) return "0";
  const std::string text = fmt::format("{:.{}e}", value, decimals);
  const std::string mantissa = text.substr(0, text.find('e'));
  const int exponent = std::stoi(text.substr(mantissa.size() + 1));
  return with_minus(fmt::format("{}10\x03{}\x04", mantissa == "1" ? "" : mantissa + "×", exponent));
}

std::string general(double value, int digits) {
  if (!std::isfinite(value)) return no_value;
  const std::string text = fmt::format("{:.{}g}", value == 0 ? 0.0 : value, digits);
  const std::size_t e = text.find('e');
  if (e == std::string::npos) return with_minus(text);
  if (std::abs(value) >= 1 && std::abs(value) < 1e6) return fixed(value, 0);
  const std::size_t point = text.find('.');
  return scientific(value, point == std::string::npos ? 0 : static_cast<int>(e - point - 1));
}

std::string duration(double seconds) {
  if (!std::isfinite(seconds)) return no_value;
  if (seconds < 1e-3) return general(seconds * 1e6, 3) + " µs";
  return seconds < 1 ? general(seconds * 1e3, 3) + " ms" : general(seconds, 3) + " s";
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i)
    result.append(i == 0 ? "" : separator).append(parts[i]);
  return result;
}

std::string enumeration(const std::vector<std::string>& parts, std::size_t most) {
  if (parts.size() <= 1) return joined(parts, "");
  const bool all = parts.size() <= most + 1;
  std::vector<std::string> first = parts;
  first.resize(all ? parts.size() - 1 : most);
  return joined(first, ", ") + " and " +
         (all ? parts.back() : fmt::format("{} more", parts.size() - most));
}

std::size_t width_of(std::string_view text) {
  const std::u32string codes = characters(text);
  return std::count_if(codes.begin(), codes.end(), [](char32_t code) { return code >= ' '; });
}

std::vector<std::string> glyphs_of(std::string_view text) {
  std::vector<std::string> glyphs;
  for (const char32_t code : characters(text)) {
    if (code >= ' ') append_utf8(glyphs.emplace_back(), code);
  }
  return glyphs;
}

std::string to_html(std::string_view text) {
  static const Spellings spellings{{open_symbol, "<i>"},
                                   {close_symbol, "</i>"},
                                   {open_exponent, "<sup>"},
                                   {close_exponent, "</sup>"},
                                   {'&', "&amp;"},
                                   {'<', "&lt;"},
                                   {'>', "&gt;"},
                                   {'"', "&quot;"},
                                   {'\'', "&#39;"}};
  return respelt(text, spellings);
}

std::string to_latex(std::string_view text) {
  // No ordinary word is as wide. Within a wider one, a line may break anywhere.
  constexpr double widest_word = 100;
  const std::u32string codes = characters(text);
  std::string result;
  double word = 0;
  for (std::size_t i = 0; i < codes.size(); ++i) {
    word = codes[i] == ' ' ? 0 : word + glyph_width(codes[i]);
    if (word > widest_word && codes[i] > ' ') result += "\\hspace{0pt plus 1pt}";
    const std::string accent = codes[i] > '@' && codes[i] < 0x7F ? latex_accent(codes[i + 1]) : "";
    const std::string character = latex_character(codes[i]);
    if (accent.empty()) {
      result += character;
      if (is_ligature(codes[i], codes[i + 1])) result += "{}";
    } else {
      result += fmt::format("{}{{{}}}", accent, character);
      ++i;
    }
  }
  return result;
}

double latex_width(std::string_view text) {
  double width = 0;
  for (const char32_t code : characters(text)) width += glyph_width(code);
  return width;
}

// gnuplot looks for macros and backquotes before it parses a line, and loses track of the quotes
// if a string holds one. So no such character is ever written: an octal escape stands for it.
std::string to_gnuplot(std::string_view text) {
  std::string plain = respelt(text, {{open_exponent, "^"}});
  // The SVG terminal would pass "&#x" on as an entity. A word joiner has no width.
  for (std::size_t at = plain.find("&#"); at != std::string::npos; at = plain.find("&#", at)) {
    plain.insert(++at, "\u2060");
  }
  constexpr std::string_view special = "'\"`@$\\";
  if (plain.find_first_of(special) == std::string::npos) return "'" + plain + "'";
  std::string escaped;
  for (const char c : plain) {
    // After a leading zero gnuplot reads four digits.
    escaped += special.find(c) == std::string_view::npos ? std::string(1, c)
                                                         : fmt::format("\\{:04o}", int{c});
  }
  return '"' + escaped + '"';
}

std::string to_enhanced_gnuplot(std::string_view text) {
  static const Spellings spellings{{open_symbol, "{/:Italic "},
                                   {close_symbol, "}"},
                                   {open_exponent, "^{"},
                                   {close_exponent, "}"}};
  return to_gnuplot(respelt(text, spellings));
}

std::string csv_number(double value) {
  return std::isfinite(value) ? fmt::format("{}", value) : "";
}

std::string csv_text(std::string_view text) {
  const std::string guard = text.find_first_of("=+-@") == 0 ? "'" : "";
  if (text.find_first_of(",;\"") == std::string_view::npos) return guard + std::string(text);
  return "\"" + guard + respelt(text, {{'"', "\"\""}}) + "\"";
}

std::string slug(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string result;
  for (const char c : canonical_name(text).substr(0, longest)) {
    if (is_digit(c) || (c >= 'a' && c <= 'z')) {
      result += c;
    } else if (c >= 'A' && c <= 'Z') {
      result += static_cast<char>(c - 'A' + 'a');
    } else if (!result.empty() && result.back() != '-') {
      result += '-';
    }
  }
  if (result.ends_with('-')) result.pop_back();
  return result.empty() ? "unnamed" : result;
}

}  // namespace rfde::detail::render
