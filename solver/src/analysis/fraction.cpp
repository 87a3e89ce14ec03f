// Exact arithmetic for the order conditions.
#include "fraction.hpp"

#include <rfde/detail/support/text.hpp>

#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>

namespace rfde::detail {
namespace {

Integer shifted(const Integer& value, int bits) {
  return bits == 0 ? value : value * (Integer(1) << bits);
}

/// A common factor that is cheap to find.
Integer common_factor(const Integer& a, const Integer& b) {
  if (a == b) return a;
  const Integer& small = a < b ? a : b;
  if (msb(small) >= 63) return 1;
  const auto word = small.convert_to<std::uint64_t>();
  return std::gcd(word, ((a < b ? b : a) % small).convert_to<std::uint64_t>());
}

/// The leading `bits` bits of a positive number, and how many were dropped.
std::pair<Integer, int> leading(const Integer& value, int bits) {
  const int dropped = std::max(0, static_cast<int>(msb(value)) + 1 - bits);
  return {value >> dropped, dropped};
}

}  // namespace

Fraction::Fraction(const Rational& value)
    : numerator_(numerator(value)), denominator_(denominator(value)) {
  const auto twos = lsb(denominator_);
  denominator_ >>= twos;
  exponent_ = -static_cast<int>(twos);
}

Fraction& Fraction::operator+=(const Fraction& other) {
  if (other.sign() == 0) return *this;
  if (sign() == 0) return *this = other;
  const int exponent = std::min(exponent_, other.exponent_);
  const Integer common = common_factor(denominator_, other.denominator_);
  const Integer factor = other.denominator_ / common;
  numerator_ = shifted(numerator_, exponent_ - exponent) * factor +
               shifted(other.numerator_, other.exponent_ - exponent) * (denominator_ / common);
  denominator_ *= factor;
  exponent_ = exponent;
  return *this;
}

Fraction& Fraction::operator*=(const Fraction& other) {
  if (sign() == 0 || other.sign() == 0) return *this = 0;
  numerator_ *= other.numerator_;
  denominator_ *= other.denominator_;
  exponent_ += other.exponent_;
  return *this;
}

Fraction Fraction::operator-() const {
  Fraction result = *this;
  result.numerator_ = -numerator_;
  return result;
}

Fraction Fraction::over(int divisor) const {
  Fraction result = *this;
  result.denominator_ *= divisor;
  return result;
}

long double Fraction::value() const {
  if (sign() == 0) return 0;
  const auto [top, top_shift] = leading(abs(numerator_), 64);
  const auto [bottom, bottom_shift] = leading(denominator_, 64);
  const long double ratio = static_cast<long double>(top.convert_to<std::uint64_t>()) /
                            static_cast<long double>(bottom.convert_to<std::uint64_t>());
  const long double size = std::ldexp(ratio, exponent_ + top_shift - bottom_shift);
  return sign() * std::max(size, std::numeric_limits<long double>::min());
}

Wide Fraction::wide() const {
  const auto [top, top_shift] = leading(abs(numerator_), 400);
  const auto [bottom, bottom_shift] = leading(denominator_, 400);
  return sign() * ldexp(Wide(top) / Wide(bottom), exponent_ + top_shift - bottom_shift);
}

/// Euclid's algorithm, given up once the convergents are too long to print.
std::optional<std::string> Fraction::short_text(const Integer& largest_denominator) const {
  Integer a = shifted(abs(numerator_), std::max(exponent_, 0));
  Integer b = shifted(denominator_, std::max(-exponent_, 0));
  Integer p = 1;
  Integer q = 0;
  Integer p_before = 0;
  Integer q_before = 1;
  while (b != 0) {
    Integer whole;
    Integer rest;
    divide_qr(a, b, whole, rest);
    p_before = std::exchange(p, whole * p + p_before);
    q_before = std::exchange(q, whole * q + q_before);
    if (q > largest_denominator || (p >> 100) != 0) return std::nullopt;
    a = std::exchange(b, rest);
  }
  return (sign() < 0 ? "-" : "") + p.str() + (q == 1 ? "" : "/" + q.str());
}

Figure Fraction::figure(bool exact) const {
  if (sign() == 0) return {};
  const auto fraction = short_text(exact ? Integer(1) << 64 : Integer(1));
  return {static_cast<double>(value()),
          fraction ? *fraction : wide().str(29, std::ios_base::scientific)};
}

Figure rounded_figure(double value) { return {value, number_text(value, 9)}; }

}  // namespace rfde::detail
