// What model and method files have in common: a heading, and parameters.
#pragma once

#include "language/syntax.hpp"

#include <string>
#include <utility>
#include <vector>

namespace rfde::detail::inline language {

inline constexpr std::size_t max_parameters = 100'000;

struct Parameter {
  std::string name;  ///< Canonical.
  Formula formula;
};

/// The file's "parameters", if any. `variable` is "t" or "alpha", which none may be called.
std::vector<Parameter> read_parameters(const JsonValue& file, std::string_view variable);

/// Replaces the values of those that `overrides` names. `owner` names the problem in messages.
void override_parameters(std::vector<Parameter>& parameters,
                         const std::vector<std::pair<std::string, std::string>>& overrides,
                         const std::string& owner, Dialect dialect = Dialect::plain);

/// The parameters, each after those that it uses. Refuses a circle.
std::vector<const Parameter*> in_order_of_use(const std::vector<Parameter>& parameters);

/// Reads a model or method file and checks its "version" and its keys. `kind` is "model" or
/// "method".
JsonValue read_document(const std::string& text, const std::string& label, const std::string& kind,
                        std::vector<std::string> keys);

/// The file's "name", or else the stem of its path.
std::string document_name(const JsonValue& file);

/// A text field as one line; empty if absent.
std::string optional_text(const JsonValue& file, std::string_view key);

}  // namespace rfde::detail::inline language
