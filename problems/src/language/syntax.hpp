// The expression language of model and method files, as a tree.
#pragma once

#include <rfde/detail/json_reader.hpp>

#include "language/operations.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail::inline language {

inline constexpr std::size_t max_expression_bytes = 1'000'000;
inline constexpr std::size_t max_digits = 5000;
inline constexpr long max_exponent = 4000;
/// How deep integral() and maximum() may lie within each other.
inline constexpr std::size_t max_windows = 3;

struct Expr {
  enum class Kind : std::uint8_t {
    number,     ///< `text` is digits, "e" and an exponent.
    name,       ///< `text` is canonical.
    call,       ///< `text(args...)`: a function, or a component at a time.
    operation,  ///< `op` on `args`.
    chain,      ///< `args` joined from the left, each by its `joint`. Keeps long sums shallow.
  };
  Kind kind = Kind::number;
  Op op = Op::add;
  Op joint = Op::add;
  bool has_tight_comma = false;  ///< A call's arguments look like "0,5".
  bool is_derivative = false;    ///< Of a name or a call, as in x'(t - 1). Only in models.
  std::size_t offset = 0;
  std::string text{};
  std::vector<Expr> args{};
  std::size_t opening = 0;  ///< The offsets of a call's brackets.
  std::size_t closing = 0;
  std::vector<Expr> indices{};  ///< Of a name or a call, as in x[i](t - 1). Only in models.
};

/// An expression with the place where it was written.
struct Formula {
  Place place;
  Expr root{};

  /// Of the character at `offset` in the expression.
  [[nodiscard]] Place place_at(std::size_t offset) const;
  /// Throws InputError for that place.
  [[noreturn]] void fail(std::size_t offset, const std::string& cause) const;
};

enum class Dialect {
  plain,
  model,    ///< Names may have indices and a prime.
  heading,  ///< For the keys of a model, which also have ranges.
};

/// The expression starts at the byte `from` of the value.
Formula parse_formula(const JsonValue& value, Dialect dialect = Dialect::plain,
                      std::size_t from = 0);
/// For text from the command line; `label` is the option.
Formula parse_formula(std::string_view text, const std::string& label,
                      Dialect dialect = Dialect::plain);

/// Fails unless the call has `count` arguments, as in `usage`.
void require_arguments(const Formula& formula, const Expr& call, std::size_t count,
                       const std::string& usage);

/// The function that `call` names, if any, once its arguments are found to fit.
std::optional<Op> function_of(const Formula& formula, const Expr& call);

/// How a model spells a function.
std::string_view function_name(Op op);

/// Fails for a name or call that is neither among `names` nor a function.
[[noreturn]] void fail_unknown(const Formula& formula, const Expr& expr,
                               std::vector<std::string> names);

[[noreturn]] void fail_variable_in_use(const Formula& formula, const Expr& variable);
[[noreturn]] void fail_windows_too_deep(const Formula& formula, const Expr& variable);

/// The canonical form of a name that is introduced. Refuses what an expression could not use.
std::string declared_name(const std::string& written, const Place& place,
                          std::string_view variable);

/// The finite value of a formula without variables.
double double_value(const Formula& formula);

}  // namespace rfde::detail::inline language
