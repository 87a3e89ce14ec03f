// Coefficients with a bound on what rounding them in print may have changed.
#pragma once

#include <rfde/detail/method/tableau.hpp>

#include <cmath>
#include <utility>

namespace rfde::detail {

/// What the 130 digits of Wide leave of a zero, after any cancellation.
inline constexpr double wide_zero = 1e-100;

/// A value and a radius. The radius follows sums and products to first order.
class Rounded {
 public:
  Rounded() = default;
  explicit Rounded(Wide value, double radius = 0)
      : value_(std::move(value)), size_(std::abs(static_cast<double>(value_))), radius_(radius) {}

  [[nodiscard]] const Wide& value() const { return value_; }
  [[nodiscard]] double size() const { return size_; }
  [[nodiscard]] double radius() const { return radius_; }
  [[nodiscard]] bool is_zero() const { return size_ < wide_zero; }
  [[nodiscard]] bool may_be_zero() const { return size_ < wide_zero + radius_; }

  friend Rounded operator+(const Rounded& a, const Rounded& b) {
    return Rounded(a.value_ + b.value_, a.radius_ + b.radius_);
  }
  friend Rounded operator-(const Rounded& a, const Rounded& b) {
    return Rounded(a.value_ - b.value_, a.radius_ + b.radius_);
  }
  friend Rounded operator*(const Rounded& a, const Rounded& b) {
    return Rounded(a.value_ * b.value_, a.size_ * b.radius_ + b.size_ * a.radius_);
  }

 private:
  Wide value_ = 0;
  double size_ = 0;
  double radius_ = 0;
};

using RoundedVector = std::vector<Rounded>;

/// Over the entries of `a`, of which `b` must have as many.
Rounded dot(const RoundedVector& a, const RoundedVector& b);

/// A number that may be off by one unit in the last of `digits` places, which count from its first
/// digit or from the decimal point, whichever comes first. A short fraction is exact, and so is
/// every number if `digits` is 0.
Rounded as_printed(const Rational& value, int digits);

/// The value of a polynomial whose coefficients, or whose value itself, were printed so.
Rounded as_printed(const Coefficients& polynomial, const Rational& alpha, int digits);

}  // namespace rfde::detail
