// Splits an expression into tokens, and gives pasted symbols their plain spelling.
#pragma once

#include "language/syntax.hpp"

#include <string>
#include <string_view>

namespace rfde::detail::inline language {

struct Token {
  enum class Kind { number, name, symbol, superscript, end };
  Kind kind = Kind::end;
  std::string text{};  ///< Canonical: "^" for "**", "tau" for "τ", "-1" for "⁻¹".
  std::size_t offset = 0;
};

class Lexer {
 public:
  /// `formula` receives the errors.
  Lexer(std::string_view text, std::size_t from, const Formula& formula, Dialect dialect)
      : text_(text), formula_(formula), dialect_(dialect), at_(from) {}

  Token next();

 private:
  [[nodiscard]] char32_t peek(std::size_t ahead = 0) const;
  void advance();
  void skip_blanks();
  std::string digits();
  std::string number();
  std::string name();
  std::string superscript();
  std::string symbol();

  std::string_view text_;
  const Formula& formula_;
  Dialect dialect_;
  std::size_t at_;
};

}  // namespace rfde::detail::inline language
