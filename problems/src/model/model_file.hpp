// A model file, parsed but not yet given values.
#pragma once

#include <rfde/detail/problem_source.hpp>

#include "data/table.hpp"
#include "language/heading.hpp"
#include "language/parameters.hpp"

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

namespace rfde::detail::inline language {

/// A grid of 700 by 700 cells fits. The operations of a model have a limit of their own.
inline constexpr std::size_t max_equations = 500'000;
inline constexpr std::size_t max_indices = 4;
/// Each is looked at in every step.
inline constexpr std::size_t max_events = 10'000;

inline constexpr std::size_t no_symbol = ~std::size_t{0};

/// A key and its expression.
struct Rule {
  Heading heading;
  Formula formula;
  std::string text;                ///< The value as written,
  std::size_t start = 0;           ///< and where the expression starts in it.
  std::size_t symbol = no_symbol;  ///< None if one value serves all components.

  /// Whether it serves whatever no other rule names, as "x[i]" does.
  [[nodiscard]] bool is_general() const;
};

/// A list in which most entries are plain numbers.
struct Numbers {
  Place place;
  std::vector<Quad> values{};
  std::vector<std::pair<std::size_t, Formula>> formulas{};  ///< For the other entries.
};

/// What a name stands for.
struct Symbol {
  enum class Kind { parameter, array, table, term, function, component };
  Kind kind;
  Heading heading;  ///< Of its first key.
  std::size_t rank = 0;
  /// Among the model's parameters, definitions or equations. Each gives some of its elements.
  std::vector<std::size_t> rules{};
  /// An array has these, row by row. A table has values and times.
  std::vector<std::size_t> extents{};
  Numbers values{};
  Numbers times{};
  Interpolation interpolation = Interpolation::linear;

  [[nodiscard]] bool is_constant() const { return kind == Kind::parameter || kind == Kind::array; }
  /// "parameter", "term" and so on.
  [[nodiscard]] std::string noun() const;
};

/// "history", "initial" or "exact".
struct Section {
  Place place;
  std::vector<Rule> rules;
  bool is_given = false;
};

/// Each of its rules starts with the index of `heading`, if that has one.
struct EventRule {
  std::string name;
  Heading heading;
  /// A comparison has become the difference of its sides.
  std::optional<Rule> when{};
  Direction direction = Direction::both;
  std::vector<Rule> at{};
  std::vector<Rule> every{};  ///< At most one.
  std::vector<Rule> set{};
  bool stop = false;
  bool across_resets = false;
};

struct Model {
  std::string name;
  std::vector<Symbol> symbols;
  std::unordered_map<std::string, std::size_t> symbol_numbers;
  std::vector<Rule> parameters;  ///< Without the arrays.
  std::vector<Rule> definitions;
  std::vector<Rule> equations;
  Section history;
  Section initial;
  Section exact;
  std::vector<Rule> outputs;
  std::vector<EventRule> events;
  std::vector<Formula> jumps;
  Formula start;
  Formula end;
  Place equations_place;

  /// no_symbol if there is none.
  [[nodiscard]] std::size_t find(const std::string& canonical) const {
    const auto found = symbol_numbers.find(canonical);
    return found == symbol_numbers.end() ? no_symbol : found->second;
  }
  [[nodiscard]] const Rule& rule(const Symbol& symbol, std::size_t k) const {
    return (symbol.kind == Symbol::Kind::parameter   ? parameters
            : symbol.kind == Symbol::Kind::component ? equations
                                                     : definitions)[symbol.rules[k]];
  }

  /// These fail if the name is taken. Rules for other elements of one name may share it.
  Symbol& declare(Symbol::Kind kind, const Heading& heading);
  void declare(Symbol::Kind kind, Rule rule);
};

class DataFiles;

/// Parses the expressions of a model file, and checks their names. Throws InputError.
Model read_model(const JsonValue& file, DataFiles& files);

/// A member of "history", "initial", "exact" or "set". `outer` is the index of an event, if any.
Rule read_value_of_component(const JsonValue& member, const Model& model,
                             const std::vector<IndexRule>& outer = {});

std::vector<EventRule> read_events(const JsonValue& list, const Model& model);

/// A further column, such as "x(t - 17)". `label` is the option that gave it.
Rule parse_output(const std::string& text, const std::string& label);

/// Gives the model its default parameters, and returns ProblemSource::delay_kind.
std::string validate(const Model& model);

/// For double and Quad.
template <class T>
Instance<T> instantiate(const Model& model, const Settings& settings);

}  // namespace rfde::detail::inline language
