// A model file, parsed but not yet given values.
#pragma once

#include <rfde/detail/problem_source.hpp>

#include "language/parameters.hpp"

#include <optional>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

inline constexpr std::size_t max_equations = 100'000;

struct Model {
  std::string name;
  std::vector<std::string> components;  ///< As written.
  std::vector<std::string> canonical_components;
  std::vector<Parameter> parameters;
  /// These have one formula for each component. `initial` and `exact` may be empty.
  std::vector<Formula> equations;
  std::vector<Formula> history;
  std::vector<std::optional<Formula>> initial;
  std::vector<Formula> exact;
  std::vector<Formula> jumps;
  Formula start;
  Formula end;
  Place equations_place;
  Place history_place;
  Place exact_place;
};

/// Parses the expressions of a model file. Throws InputError.
Model read_model(const JsonValue& file);

/// Resolves every name with the default parameters, and returns ProblemSource::delay_kind.
std::string validate(const Model& model);

/// For double and Quad.
template <class T>
Instance<T> instantiate(const Model& model, const Settings& settings);

}  // namespace rfde::detail::inline language
