// The values of a method file's expressions: polynomials with rational coefficients.
#pragma once

#include <rfde/detail/method/tableau.hpp>

#include "language/parameters.hpp"

#include <array>
#include <map>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

struct Polynomial {
  /// The exponents of alpha, then of the variable of each enclosing integral.
  using Powers = std::array<int, 1 + max_windows>;

  std::map<Powers, Rational> terms{};  ///< None is zero.
  /// False if the coefficients stand for irrational numbers, to the digits of Wide.
  bool exact = true;

  [[nodiscard]] bool is_constant() const;
  [[nodiscard]] Rational constant_term() const;
  [[nodiscard]] Coefficients in_alpha() const;
};

/// Evaluates the expressions of one file.
class PolynomialEvaluator {
 public:
  /// The work allowed grows with `file_bytes`, so that a short file cannot keep it busy for long.
  PolynomialEvaluator(const std::vector<Parameter>& parameters, std::size_t file_bytes);

  Polynomial operator()(const Formula& formula);

  /// The median length of the numbers read so far that may be rounded; 0 if there is none.
  [[nodiscard]] int typical_digits() const;

 private:
  Polynomial evaluate(const Expr& expr);
  Polynomial number(const std::string& text);
  void note_denominator(const Rational& value);
  Polynomial name(const Expr& expr);
  Polynomial operation(const Expr& expr, Op op);
  Polynomial apply(Op op, Polynomial a, const Polynomial& b);
  Polynomial product(const Polynomial& a, const Polynomial& b);
  Polynomial power(Polynomial base, Integer exponent);
  Polynomial integral(const std::vector<Expr>& args);
  Polynomial function(Op op, const Polynomial& a, const Polynomial& b);
  void add_term(Polynomial& sum, const Polynomial::Powers& powers, const Rational& value);
  void charge(std::size_t work);
  [[nodiscard]] std::vector<std::string> names() const;
  [[noreturn]] void fail(const std::string& cause) const { formula_->fail(offset_, cause); }

  std::map<std::string, Polynomial> parameters_;
  std::vector<std::string> variables_{"alpha"};
  std::vector<int> lengths_;
  const Formula* formula_ = nullptr;
  std::size_t offset_ = 0;
  std::size_t budget_;
};

/// A function of numbers that has no rational value, in Wide. Not finite outside its domain.
Wide apply_in_wide(Op op, const Wide& a, const Wide& b);

}  // namespace rfde::detail::inline language
