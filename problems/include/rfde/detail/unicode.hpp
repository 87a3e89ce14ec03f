// The characters that come with text pasted from a paper.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace rfde::detail {

struct Character {
  char32_t code = 0;
  std::size_t bytes = 0;  ///< 0 at the end of the text, and where it is not UTF-8.
};

Character character_at(std::string_view text, std::size_t offset);
void append_utf8(std::string& text, char32_t code);

inline bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }
bool is_space(char32_t code);
/// The hyphen, the minus sign, and the dashes that word processors put for them.
bool is_minus(char32_t code);
bool is_prime(char32_t code);
bool starts_name(char32_t code);
bool continues_name(char32_t code);

/// Spells Greek letters out and turns italic letters and subscripts plain: "τ₁" becomes "tau1".
std::string canonical_name(std::string_view name);

/// Whether an expression can use this text as a name.
bool is_name(std::string_view text);

}  // namespace rfde::detail
