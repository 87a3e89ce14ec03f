// A model's expressions as code in a language like C.
#pragma once

#include "export/writers.hpp"

#include <string>
#include <utility>
#include <vector>

namespace rfde::detail::inline language {

/// No text of the user's reaches the code but names of ASCII letters, digits and _.
class CodeWriter {
 public:
  explicit CodeWriter(const Model& model) : model_(model), scope_(model) {}
  CodeWriter(const CodeWriter&) = delete;
  CodeWriter& operator=(const CodeWriter&) = delete;
  virtual ~CodeWriter() = default;

  std::string operator()(const Formula& formula) { return write(formula.root).text; }

  /// The name and the value of each parameter.
  [[nodiscard]] std::vector<std::pair<std::string, std::string>> parameters() const;

  /// Whether the code so far uses the operation, for which a helper may be needed.
  [[nodiscard]] bool uses(Op op) const { return used_.at(static_cast<std::size_t>(op)); }

  /// A literal that reads back exactly, and is no integer.
  static std::string literal(double value);

 protected:
  /// Such as "c->" in front of t, x and the variables of windows.
  [[nodiscard]] virtual std::string context() const = 0;
  [[nodiscard]] virtual std::string function(Op op) const = 0;
  [[nodiscard]] virtual std::string read(const std::string& time, std::size_t component) const = 0;
  /// 1.0 or 0.0.
  [[nodiscard]] virtual std::string truth(const std::string& comparison) const = 0;
  [[nodiscard]] virtual std::string choice(const std::string& test, const std::string& yes,
                                           const std::string& no) const = 0;
  virtual std::string window(Op op, std::size_t depth, const std::string& from,
                             const std::string& to, const std::string& body) = 0;

 private:
  Phrase write(const Expr& expr);
  std::string operand(const Expr& expr, Binding least);
  Phrase chain(const Expr& expr);
  Phrase operation(Op op, const Expr& expr);
  [[nodiscard]] std::string name(const std::string& text) const;
  [[nodiscard]] std::string parameter_name(std::size_t index) const;

  const Model& model_;
  Scope scope_;
  std::vector<bool> used_ = std::vector<bool>(static_cast<std::size_t>(Op::constant));
};

}  // namespace rfde::detail::inline language
