// Recursive descent, from the loosest operator to the tightest.
#include "language/heading.hpp"
#include "language/lexer.hpp"
#include "language/syntax.hpp"

#include <rfde/detail/unicode.hpp>

#include <charconv>
#include <utility>

namespace rfde::detail::inline language {
namespace {

Expr whole_number(const std::string& digits, std::size_t offset) {
  return {.kind = Expr::Kind::number, .offset = offset, .text = digits + "e0"};
}

template <class... Operands>
Expr operation(Op op, std::size_t offset, Operands... operands) {
  Expr result{.kind = Expr::Kind::operation, .op = op, .offset = offset};
  (result.args.push_back(std::move(operands)), ...);
  return result;
}

Expr truth_of(Expr value) {
  const std::size_t offset = value.offset;
  return operation(Op::not_equal, offset, std::move(value), whole_number("0", offset));
}

class Parser {
 public:
  Parser(std::string_view text, std::size_t from, const Formula& formula, Dialect dialect)
      : text_(text),
        formula_(formula),
        lexer_(text, from, formula, dialect),
        token_(lexer_.next()) {}

  Expr whole() {
    if (token_.kind == Token::Kind::end) formula_.fail(0, "the expression is empty");
    Expr result = disjunction();
    if (token_.kind != Token::Kind::end) unexpected("an operator");
    return result;
  }

  Heading heading() {
    Heading result{formula_.place};
    result.written = written_name();
    int order = 0;
    if (result.written == "d" && accept_by_time()) {
      result.written = written_name();
      ++order;
    }
    order += primes();
    if (accept("[")) {
      do result.indices.push_back(index_rule());
      while (accept(","));
      if (!accept("]")) unexpected("']'");
    }
    order += primes();
    if (accept("(")) {
      do result.arguments.push_back(canonical_name(written_name()));
      while (accept(","));
      if (!accept(")")) unexpected("')'");
    }
    order += primes();
    if (result.written.starts_with('d') && accept_by_time()) {
      result.written.erase(0, 1);
      ++order;
    }
    if (order > 1)
      formula_.fail(0, "only first derivatives have equations; write x'' = f as x' = v and v' = f");
    if (token_.kind != Token::Kind::end) fail_heading();
    result.is_derivative = order == 1;
    return result;
  }

 private:
  [[noreturn]] void fail_heading() const {
    formula_.fail(
        0, in_quotes(text_) + " is not a name: use letters, digits and _, and start with a letter");
  }

  /// From that offset up to the next token.
  [[nodiscard]] std::string text_since(std::size_t offset) const {
    return one_line(text_.substr(offset, token_.offset - offset));
  }

  std::string written_name() {
    if (token_.kind != Token::Kind::name) fail_heading();
    return text_since(take().offset);
  }

  int primes() {
    int count = 0;
    while (sees("'") || sees("''")) count += static_cast<int>(take().text.size());
    return count;
  }

  bool accept_by_time() {
    if (!accept("/")) return false;
    if (written_name() != "dt") fail_heading();
    return true;
  }

  IndexRule index_rule() {
    const std::size_t start = token_.offset;
    IndexRule rule;
    rule.first = {formula_.place, sum()};
    rule.text = text_since(start);
    if (const Expr& name = rule.first->root; name.kind == Expr::Kind::name && accept("=")) {
      rule.variable = declared_name(rule.text, formula_.place_at(start), "t");
      rule.first->root = sum();
      if (!sees("..")) unexpected("'..', as in x[i = 1..n],");
    }
    if (accept("..")) rule.last = {formula_.place, sum()};
    return rule;
  }

  [[nodiscard]] bool sees(std::string_view symbol) const {
    return token_.kind == Token::Kind::symbol && token_.text == symbol;
  }
  Token take() { return std::exchange(token_, lexer_.next()); }
  bool accept(std::string_view symbol) {
    if (!sees(symbol)) return false;
    take();
    return true;
  }

  [[nodiscard]] bool sees_decimal_comma() const {
    const std::size_t at = token_.offset;
    return sees(",") && at > 0 && at + 1 < text_.size() && is_digit(text_[at - 1]) &&
           is_digit(text_[at + 1]);
  }

  [[noreturn]] void unexpected(const std::string& expected) const {
    if (sees_decimal_comma()) {
      formula_.fail(token_.offset, "a decimal comma; write numbers with a decimal point");
    }
    const bool starts_operand =
        token_.kind == Token::Kind::number || token_.kind == Token::Kind::name || sees("(");
    formula_.fail(token_.offset, "syntax error: expected " + expected +
                                     (token_.kind == Token::Kind::end
                                          ? ", but the expression ends"
                                          : " before " + in_quotes(text_.substr(token_.offset))) +
                                     (sees("[")        ? "; use round brackets, except for an index"
                                      : starts_operand ? "; a product needs its *"
                                                       : ""));
  }

  /// Every recursion passes through here, so the limit bounds the stack.
  Expr nested(Expr (Parser::*rule)()) {
    if (++depth_ > max_nesting) {
      formula_.fail(token_.offset,
                    "the nesting is deeper than the limit of " + std::to_string(max_nesting));
    }
    Expr result = (this->*rule)();
    --depth_;
    return result;
  }

  Expr disjunction() {
    Expr left = conjunction();
    const std::size_t offset = token_.offset;
    if (!accept("or")) return left;
    return operation(Op::select, offset, std::move(left), whole_number("1", offset),
                     truth_of(nested(&Parser::disjunction)));
  }

  Expr conjunction() {
    Expr left = negation();
    const std::size_t offset = token_.offset;
    if (!accept("and")) return left;
    return operation(Op::select, offset, std::move(left), truth_of(nested(&Parser::conjunction)),
                     whole_number("0", offset));
  }

  Expr negation() {
    const std::size_t offset = token_.offset;
    if (!accept("not")) return comparison();
    return operation(Op::equal, offset, nested(&Parser::negation), whole_number("0", offset));
  }

  [[nodiscard]] bool sees_comparison() const {
    return sees("<") || sees("<=") || sees(">") || sees(">=") || sees("==") || sees("!=");
  }

  Expr comparison() {
    Expr left = sum();
    if (!sees_comparison()) return left;
    const Token sign = take();
    Expr right = sum();
    if (sees_comparison()) {
      formula_.fail(token_.offset, "syntax error: write a < b < c as a < b and b < c");
    }
    if (sign.text[0] == '>') std::swap(left, right);
    const Op op = sign.text == "=="       ? Op::equal
                  : sign.text == "!="     ? Op::not_equal
                  : sign.text.size() == 2 ? Op::less_equal
                                          : Op::less;
    return operation(op, sign.offset, std::move(left), std::move(right));
  }

  struct Joint {
    std::string_view symbol;
    Op op;
  };

  Expr chain(Expr (Parser::*operand)(), Joint one, Joint other) {
    Expr first = (this->*operand)();
    if (!sees(one.symbol) && !sees(other.symbol)) return first;
    Expr result{.kind = Expr::Kind::chain, .offset = first.offset};
    result.args.push_back(std::move(first));
    while (sees(one.symbol) || sees(other.symbol)) {
      const Op joint = take().text == one.symbol ? one.op : other.op;
      result.args.push_back((this->*operand)());
      result.args.back().joint = joint;
    }
    return result;
  }

  Expr sum() { return chain(&Parser::product, {"+", Op::add}, {"-", Op::subtract}); }
  Expr product() { return chain(&Parser::signed_factor, {"*", Op::multiply}, {"/", Op::divide}); }

  Expr signed_factor() {
    const std::size_t offset = token_.offset;
    if (accept("+")) return nested(&Parser::signed_factor);
    if (accept("-")) return operation(Op::negate, offset, nested(&Parser::signed_factor));
    if (accept("√")) return operation(Op::sqrt, offset, nested(&Parser::signed_factor));
    return power();
  }

  Expr power() {
    Expr base = primary();
    const std::size_t offset = token_.offset;
    if (accept("^")) {
      return operation(Op::power, offset, std::move(base), nested(&Parser::signed_factor));
    }
    if (token_.kind != Token::Kind::superscript) return base;
    const std::string raised = take().text;
    return operation(Op::power, offset, std::move(base),
                     raised[0] == '-'
                         ? operation(Op::negate, offset, whole_number(raised.substr(1), offset))
                         : whole_number(raised, offset));
  }

  Expr primary() {
    if (accept("(")) {
      Expr inner = nested(&Parser::disjunction);
      if (!accept(")")) unexpected("')'");
      return inner;
    }
    if (token_.kind != Token::Kind::number && token_.kind != Token::Kind::name) {
      unexpected("a number, a name or '('");
    }
    const Token first = take();
    Expr result{.offset = first.offset, .text = first.text};
    if (first.kind == Token::Kind::number) return result;
    int order = primes();
    if (accept("[")) {
      do result.indices.push_back(nested(&Parser::disjunction));
      while (accept(","));
      if (!accept("]")) unexpected("']'");
      if (sees("[")) formula_.fail(token_.offset, "syntax error: write two indices as w[i, j]");
    }
    order += primes();
    result.opening = token_.offset;
    result.kind = accept("(") ? Expr::Kind::call : Expr::Kind::name;
    if (result.kind == Expr::Kind::call) arguments(result);
    if (sees("'") || sees("''"))
      formula_.fail(token_.offset,
                    "syntax error: the prime comes before the time, as in x'(t - 1)");
    if (order > 1)
      formula_.fail(first.offset, "only first derivatives can be read; with x' = v, x'' is v'");
    result.is_derivative = order == 1;
    return result;
  }

  void arguments(Expr& call) {
    do {
      call.args.push_back(nested(&Parser::disjunction));
      call.has_tight_comma = call.has_tight_comma || sees_decimal_comma();
    } while (accept(","));
    call.closing = token_.offset;
    if (!accept(")")) unexpected("')'");
  }

  std::string_view text_;
  const Formula& formula_;
  Lexer lexer_;
  Token token_;
  int depth_ = 0;
};

void require_short(std::string_view text, const Place& place) {
  if (text.size() > max_expression_bytes) {
    place.fail("the expression is longer than the limit of " +
               std::to_string(max_expression_bytes) + " characters");
  }
}

Formula parse_at(std::string_view text, std::size_t from, const Place& place, Dialect dialect) {
  require_short(text, place);
  Formula formula{place};
  formula.root = Parser(text, from, formula, dialect).whole();
  return formula;
}

/// The offset in a file of a JSON string's `wanted`th byte, which escapes move.
std::size_t offset_in_file(std::string_view file, std::size_t quote, std::size_t wanted) {
  std::size_t at = quote + 1;
  for (std::size_t decoded = 0; decoded < wanted && at + 1 < file.size();) {
    if (file[at] == '\\' && file[at + 1] == 'u' && at + 6 <= file.size()) {
      unsigned code = 0;
      std::from_chars(&file[at + 2], &file[at + 2] + 4, code, 16);
      const bool half_of_pair = code >= 0xD800 && code <= 0xDFFF;
      decoded += code < 0x80 ? 1 : code < 0x800 || half_of_pair ? 2 : 3;
      at += 6;
    } else {
      at += file[at] == '\\' ? 2 : 1;
      ++decoded;
    }
  }
  return at;
}

}  // namespace

Place Formula::place_at(std::size_t offset) const {
  Place exact = place;
  const SourceText& source = *place.source;
  const bool in_string = source.is_file && source.text[place.offset] == '"';
  exact.offset =
      in_string ? offset_in_file(source.text, place.offset, offset) : place.offset + offset;
  return exact;
}

void Formula::fail(std::size_t offset, const std::string& cause) const {
  place_at(offset).fail(cause);
}

Formula parse_formula(const JsonValue& value, Dialect dialect, std::size_t from) {
  return parse_at(value.expression(), from, value.place(), dialect);
}

Formula parse_formula(std::string_view text, const std::string& label, Dialect dialect) {
  return parse_at(text, 0,
                  {std::make_shared<SourceText>(SourceText{label, std::string(text), false})},
                  dialect);
}

Heading parse_heading(std::string_view text, const Place& place) {
  require_short(text, place);
  const Formula formula{place};
  const std::string line = one_line(text);
  Heading heading =
      is_name(line) ? Heading{place, line} : Parser(text, 0, formula, Dialect::heading).heading();
  heading.name = declared_name(heading.written, place, "t");
  return heading;
}

}  // namespace rfde::detail::inline language
