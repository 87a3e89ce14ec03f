// What the writers of C, Python and LaTeX share.
#pragma once

#include "model/model_file.hpp"

#include <algorithm>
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
  explicit Scope(const Model& model) : model_(model) {}

  /// The place of an index, an argument, or the variable of a sum or a window.
  [[nodiscard]] std::optional<std::size_t> local(const std::string& name) const {
    const auto found = std::find(locals_.begin(), locals_.end(), name);
    return found == locals_.end() ? std::nullopt
                                  : std::optional<std::size_t>(found - locals_.begin());
  }
  /// no_symbol unless the expression names one.
  [[nodiscard]] std::size_t symbol(const Expr& expr) const {
    const bool is_named = expr.kind == Expr::Kind::name || expr.kind == Expr::Kind::call;
    return is_named && !local(expr.text) ? model_.find(expr.text) : no_symbol;
  }
  /// How many local variables were in scope at once.
  [[nodiscard]] std::size_t most_locals() const { return most_locals_; }

  /// Starts on a rule. Its indices take the first places, and its arguments the next.
  void enter(const Heading& heading) {
    locals_.clear();
    for (const IndexRule& index : heading.indices) locals_.push_back(index.variable);
    locals_.insert(locals_.end(), heading.arguments.begin(), heading.arguments.end());
    most_locals_ = std::max(most_locals_, locals_.size());
  }

  /// Returns write(place), with the variable of a sum or a window in scope.
  template <class Write>
  auto within(const Expr& binder, const Write& write) {
    locals_.push_back(binder.args[0].text);
    most_locals_ = std::max(most_locals_, locals_.size());
    auto result = write(locals_.size() - 1);
    locals_.pop_back();
    return result;
  }

 private:
  const Model& model_;
  std::vector<std::string> locals_;
  std::size_t most_locals_ = 1;
};

/// The operation of an expression that is one, or that calls a function.
Op operation_of(const Expr& expr);

/// A number as people write it, exactly: "1.8" and "", or "2.5" and the power of ten "-9".
struct Decimal {
  std::string mantissa;
  std::string exponent;
};
Decimal decimal_of(const Expr& number);

inline int sign_of(Direction direction) {
  return direction == Direction::up ? 1 : direction == Direction::down ? -1 : 0;
}

/// x(t0).
std::vector<double> initial_state(const DynamicProblem<double>& problem);

/// `instance` is that of the model.
std::string c_text(const Model& model, const Instance<double>& instance);
std::string python_text(const Model& model, const Instance<double>& instance);
std::string latex_text(const Model& model);

}  // namespace rfde::detail::inline language
