// The keys of a model: a name, perhaps with indices, arguments or a prime.
#pragma once

#include "language/syntax.hpp"

#include <optional>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

/// One index of a key. `i = 1..n` has all parts, `n - 1` only `first`, and an `i` that stands for
/// all indices only `variable`.
struct IndexRule {
  std::string variable;
  std::optional<Formula> first;
  std::optional<Formula> last;
  std::string text;  ///< The variable or the fixed index, as written.
};

struct Heading {
  Place place;
  std::string written{};  ///< The name alone.
  std::string name{};     ///< Canonical.
  std::vector<IndexRule> indices{};
  std::vector<std::string> arguments{};
  bool is_derivative = false;  ///< As in x' and dx/dt.
};

/// `text` is the string at `place`, or its start. An index that is a name is taken to be fixed.
Heading parse_heading(std::string_view text, const Place& place);

}  // namespace rfde::detail::inline language
