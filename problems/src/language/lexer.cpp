#include "language/lexer.hpp"

#include <rfde/detail/unicode.hpp>

#include <algorithm>
#include <initializer_list>
#include <utility>

namespace rfde::detail::inline language {
namespace {

constexpr std::u32string_view superscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

bool is_superscript(char32_t code) { return superscripts.find(code) != std::u32string_view::npos; }

/// What may be written, and what it stands for. Longer spellings come first.
constexpr std::pair<std::string_view, std::string_view> symbols[] = {
    {"**", "^"},  {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "and"},
    {"||", "or"}, {"!", "not"}, {"+", "+"},   {"*", "*"},   {"/", "/"},   {"^", "^"},
    {"<", "<"},   {">", ">"},   {"(", "("},   {")", ")"},   {",", ","},   {"×", "*"},
    {"·", "*"},   {"⋅", "*"},   {"∙", "*"},   {"∗", "*"},   {"÷", "/"},   {"∕", "/"},
    {"⁄", "/"},   {"≤", "<="},  {"⩽", "<="},  {"≥", ">="},  {"⩾", ">="},  {"≠", "!="},
    {"√", "√"}};

constexpr std::pair<std::string_view, std::string_view> heading_symbols[] = {
    {"...", ".."}, {"..", ".."}, {"…", ".."}, {":", ".."}, {"=", "="}};

std::string advice_on(char32_t code) {
  if (code == '=') return "; give only the right-hand side, and compare with ==";
  if (code == '[' || code == '{') return "; use round brackets";
  if (code == '|') return "; write abs(...)";
  if (code == ';') return "; separate arguments with commas";
  if (code == '%') return "; write mod(a, b)";
  return "";
}

}  // namespace

Token Lexer::next() {
  skip_blanks();
  const std::size_t start = at_;
  if (at_ >= text_.size()) return {Token::Kind::end, "", start};
  if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
    return {Token::Kind::number, number(), start};
  }
  if (is_superscript(peek())) return {Token::Kind::superscript, superscript(), start};
  if (peek() == U'∞') {
    advance();
    return {Token::Kind::name, "inf", start};
  }
  if (!starts_name(peek())) return {Token::Kind::symbol, symbol(), start};
  std::string word = name();
  const bool is_operator = word == "and" || word == "or" || word == "not";
  return {is_operator ? Token::Kind::symbol : Token::Kind::name, std::move(word), start};
}

char32_t Lexer::peek(std::size_t ahead) const {
  std::size_t at = at_;
  for (; ahead > 0; --ahead) at += character_at(text_, at).bytes;
  return character_at(text_, at).code;
}

void Lexer::advance() { at_ += character_at(text_, at_).bytes; }

void Lexer::skip_blanks() {
  while (is_space(peek())) advance();
}

std::string Lexer::digits() {
  const std::size_t start = at_;
  while (is_digit(peek())) advance();
  return std::string(text_.substr(start, at_ - start));
}

/// As digits, "e" and an exponent: without a point, no locale can misread it.
std::string Lexer::number() {
  const std::size_t start = at_;
  std::string mantissa = digits();
  long exponent = 0;
  if (peek() == '.' && peek(1) != '.') {
    advance();
    const std::string decimals = digits();
    mantissa += decimals;
    exponent = -static_cast<long>(decimals.size());
  }
  if (mantissa.size() > max_digits) {
    formula_.fail(start,
                  "this number has more digits than the limit of " + std::to_string(max_digits));
  }
  const bool has_sign = peek(1) == '+' || is_minus(peek(1));
  if ((peek() == 'e' || peek() == 'E') && is_digit(peek(has_sign ? 2 : 1))) {
    advance();
    const long sign = is_minus(peek()) ? -1 : 1;
    if (has_sign) advance();
    long written = 0;
    for (const char digit : digits()) written = std::min(10 * written + (digit - '0'), 99'999L);
    if (written > max_exponent) {
      formula_.fail(
          start, "this number's exponent is beyond the limit of " + std::to_string(max_exponent));
    }
    exponent += sign * written;
  }
  mantissa.erase(0, std::min(mantissa.find_first_not_of('0'), mantissa.size() - 1));
  return mantissa + "e" + std::to_string(exponent);
}

std::string Lexer::name() {
  const std::size_t start = at_;
  while (continues_name(peek())) advance();
  return canonical_name(text_.substr(start, at_ - start));
}

std::string Lexer::superscript() {
  std::string plain;
  if (peek() == U'⁻') {
    plain = "-";
    advance();
  }
  const std::size_t start = at_;
  for (; is_superscript(peek()) && peek() != U'⁻'; advance()) {
    plain += static_cast<char>('0' + superscripts.find(peek()));
  }
  if (at_ == start || plain.size() > 9) formula_.fail(start, "syntax error in this superscript");
  return plain;
}

std::string Lexer::symbol() {
  const char32_t code = peek();
  if (is_prime(code) && dialect_ != Dialect::plain) {
    advance();
    return code == U'″' ? "''" : "'";
  }
  if (dialect_ != Dialect::plain && (code == '[' || code == ']')) {
    advance();
    return code == '[' ? "[" : "]";
  }
  if (is_minus(code)) {
    advance();
    return "-";
  }
  for (const auto& [written, meaning] : symbols) {
    if (!text_.substr(at_).starts_with(written)) continue;
    at_ += written.size();
    return std::string(meaning);
  }
  for (const auto& [written, meaning] : heading_symbols) {
    if (dialect_ != Dialect::heading || !text_.substr(at_).starts_with(written)) continue;
    at_ += written.size();
    return std::string(meaning);
  }
  const std::size_t bytes = std::max<std::size_t>(character_at(text_, at_).bytes, 1);
  formula_.fail(at_, "syntax error: unexpected character " + in_quotes(text_.substr(at_, bytes)) +
                         advice_on(code));
}

}  // namespace rfde::detail::inline language
