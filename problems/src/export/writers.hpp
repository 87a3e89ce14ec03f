// What the writers of C, Python and LaTeX share.
#pragma once

#include "model/model_file.hpp"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

/// How tightly a piece of text binds, loosest first.
enum class Binding { comparison, sum, product, sign, power, atom };

struct Phrase {
  std::string text;
  Binding binding = Binding::atom;
};

/// What the names in the expressions of a valid model stand for.
class Scope {
 public:
  explicit Scope(const Model& model) {
    for (const Parameter& parameter : model.parameters)
      parameters_.emplace(parameter.name, parameters_.size());
    for (const std::string& name : model.canonical_components)
      components_.emplace(name, components_.size());
  }

  [[nodiscard]] std::optional<std::size_t> parameter(const std::string& name) const {
    return place(parameters_, name);
  }
  [[nodiscard]] std::optional<std::size_t> component(const std::string& name) const {
    return place(components_, name);
  }
  /// The depth of the window whose variable this is.
  [[nodiscard]] std::optional<std::size_t> variable(const std::string& name) const {
    return place(variables_, name);
  }

  /// Returns write(depth), with the variable of a window in scope.
  template <class Write>
  auto within(const Expr& window, const Write& write) {
    const std::size_t depth = variables_.size();
    variables_.emplace(window.args[0].text, depth);
    auto result = write(depth);
    variables_.erase(window.args[0].text);
    return result;
  }

 private:
  using Places = std::map<std::string, std::size_t>;

  static std::optional<std::size_t> place(const Places& places, const std::string& name) {
    const auto found = places.find(name);
    return found == places.end() ? std::nullopt : std::optional(found->second);
  }

  Places parameters_;
  Places components_;
  Places variables_;
};

/// The operation of an expression that is one, or that calls a function.
Op operation_of(const Expr& expr);

/// A number as people write it, exactly: "1.8" and "", or "2.5" and the power of ten "-9".
struct Decimal {
  std::string mantissa;
  std::string exponent;
};
Decimal decimal_of(const Expr& number);

/// `problem` is that of the model.
std::string c_text(const Model& model, const DynamicProblem<double>& problem);
std::string python_text(const Model& model, const DynamicProblem<double>& problem);
std::string latex_text(const Model& model);

}  // namespace rfde::detail::inline language
