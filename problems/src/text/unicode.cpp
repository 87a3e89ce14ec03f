#include <rfde/detail/unicode.hpp>

#include <array>

namespace rfde::detail {
namespace {

constexpr std::array<std::string_view, 25> greek_names{
    "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
    "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
    "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};

bool within(char32_t code, char32_t first, char32_t last) { return code >= first && code <= last; }

bool is_one_of(char32_t code, std::u32string_view set) {
  return set.find(code) != std::u32string_view::npos;
}

/// The ordinary letter or digit for a mathematical or variant form of it.
char32_t plain_form(char32_t code) {
  if (within(code, U'₀', U'₉')) return '0' + (code - U'₀');
  if (within(code, 0x1D400, 0x1D6A3)) {  // Thirteen styles of A to Z and a to z.
    const char32_t letter = (code - 0x1D400) % 52;
    return letter < 26 ? 'A' + letter : 'a' + (letter - 26);
  }
  if (within(code, 0x1D6A8, 0x1D7C9)) {  // Five styles of Greek.
    const char32_t letter = (code - 0x1D6A8) % 58;
    if (letter < 25) return U'Α' + letter;
    if (within(letter, 26, 50)) return U'α' + (letter - 26);
    if (letter >= 52) return std::u32string_view(U"εθκφρπ")[letter - 52];
  }
  constexpr std::u32string_view variants = U"\u00B5ϵϑϕϱℎ\u2126";
  constexpr std::u32string_view ordinary = U"μεθφρhΩ";
  const std::size_t found = variants.find(code);
  return found == std::u32string_view::npos ? code : ordinary[found];
}

}  // namespace

Character character_at(std::string_view text, std::size_t offset) {
  if (offset >= text.size()) return {};
  const auto lead = static_cast<unsigned char>(text[offset]);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const std::size_t bytes = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (bytes > text.size() - offset) return {};
  char32_t code = lead & (0x7FU >> bytes);
  for (std::size_t i = 1; i < bytes; ++i) {
    const auto next = static_cast<unsigned char>(text[offset + i]);
    if ((next & 0xC0U) != 0x80) return {};
    code = (code << 6U) | (next & 0x3FU);
  }
  const char32_t least = bytes == 2 ? 0x80 : bytes == 3 ? 0x800 : 0x10000;
  if (!within(code, least, 0x10FFFF) || within(code, 0xD800, 0xDFFF)) return {};
  return {code, bytes};
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const unsigned more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> more) | (code >> (6 * more)));
  for (unsigned i = more; i-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

bool is_space(char32_t code) {
  return code == ' ' || within(code, '\t', '\r') || within(code, 0x2000, 0x200F) ||
         is_one_of(code, U"\u00A0\u2028\u2029\u202F\u205F\u2060\u2061\u3000\uFEFF");
}

bool is_minus(char32_t code) {
  return code == '-' || within(code, 0x2010, 0x2014) || is_one_of(code, U"−\uFE63\uFF0D");
}

bool is_prime(char32_t code) { return is_one_of(code, U"'′″’´"); }

bool starts_name(char32_t code) {
  code = plain_form(code);
  return within(code, 'a', 'z') || within(code, 'A', 'Z') || code == '_' ||
         (within(code, 0xC0, 0x1FFF) && !is_one_of(code, U"×÷")) || within(code, 0x3040, 0xD7A3);
}

bool continues_name(char32_t code) { return starts_name(code) || is_digit(plain_form(code)); }

std::string canonical_name(std::string_view name) {
  std::string result;
  for (std::size_t at = 0; at < name.size();) {
    const Character character = character_at(name, at);
    if (character.bytes == 0) return std::string(name);
    at += character.bytes;
    const char32_t code = plain_form(character.code);
    if (within(code, U'α', U'ω')) {
      result += greek_names[code - U'α'];
    } else if (within(code, U'Α', U'Ω')) {
      const std::string_view lower = greek_names[code - U'Α'];
      result += static_cast<char>(lower.front() - 'a' + 'A');
      result += lower.substr(1);
    } else {
      append_utf8(result, code);
    }
  }
  return result;
}

bool is_name(std::string_view text) {
  if (!starts_name(character_at(text, 0).code)) return false;
  for (std::size_t at = 0; at < text.size();) {
    const Character character = character_at(text, at);
    if (!continues_name(character.code)) return false;
    at += character.bytes;
  }
  return true;
}

}  // namespace rfde::detail
