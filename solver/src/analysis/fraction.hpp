// Exact arithmetic for the order conditions.
#pragma once

#include <rfde/analysis.hpp>
#include <rfde/detail/method/tableau.hpp>

namespace rfde::detail {

/// numerator / denominator · 2^exponent, not in lowest terms. Cancelling after each operation, as
/// Rational does, costs a hundred times more on long coefficients, and a test for zero needs none.
class Fraction {
 public:
  Fraction(int value = 0) : numerator_(value) {}
  explicit Fraction(const Rational& value);

  Fraction& operator+=(const Fraction& other);
  Fraction& operator*=(const Fraction& other);
  Fraction operator-() const;
  /// Division by a positive number.
  [[nodiscard]] Fraction over(int divisor) const;

  friend Fraction operator+(Fraction a, const Fraction& b) { return a += b; }
  friend Fraction operator-(Fraction a, const Fraction& b) { return a += -b; }
  friend Fraction operator*(Fraction a, const Fraction& b) { return a *= b; }

  [[nodiscard]] int sign() const { return numerator_.sign(); }
  /// Rounded, but zero only if the fraction is.
  [[nodiscard]] long double value() const;
  /// With `exact` false the text is a decimal, unless the number is whole.
  [[nodiscard]] Figure figure(bool exact) const;

 private:
  [[nodiscard]] Wide wide() const;
  [[nodiscard]] std::optional<std::string> short_text(const Integer& largest_denominator) const;

  Integer numerator_;
  Integer denominator_ = 1;
  int exponent_ = 0;
};

/// A figure that is known to double precision only.
Figure rounded_figure(double value);

}  // namespace rfde::detail
