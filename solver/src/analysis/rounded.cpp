#include "rounded.hpp"

#include <algorithm>

namespace rfde::detail {

Rounded dot(const RoundedVector& a, const RoundedVector& b) {
  Wide sum = 0;
  double radius = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (a[j].size() != 0) sum += a[j].value() * b[j].value();
    radius += a[j].size() * b[j].radius() + b[j].size() * a[j].radius();
  }
  return Rounded(sum, radius);
}

Rounded as_printed(const Rational& value, int digits) {
  Rounded exact(to_wide(value));
  // Rounding to d digits seldom gives a fraction whose denominator has fewer than d/2.
  const double denominator_digits = std::log10(2) * msb(denominator(value));
  if (digits == 0 || denominator_digits <= std::max(0.0, digits / 2.0 - 1)) return exact;
  const double whole_digits = std::max(0.0, std::floor(std::log10(exact.size())) + 1);
  return Rounded(exact.value(), std::pow(10.0, whole_digits - digits));
}

Rounded as_printed(const Coefficients& polynomial, const Rational& alpha, int digits) {
  Rounded end;
  const Rounded point = as_printed(alpha, digits);
  for (auto term = polynomial.rbegin(); term != polynomial.rend(); ++term) {
    end = end * point + as_printed(*term, digits);
  }
  if (end.radius() == 0) return end;
  const double own = as_printed(value_at(polynomial, alpha), digits).radius();
  return Rounded(end.value(), own == 0 ? 0 : std::max(own, end.radius()));
}

}  // namespace rfde::detail
