// Special values of a number type, and quick logarithms for step control.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace rfde::detail {

template <class T>
T epsilon() {
  return std::numeric_limits<T>::epsilon();
}

template <class T>
T infinity() {
  return std::numeric_limits<T>::infinity();
}

template <class T>
T not_a_number() {
  return std::numeric_limits<T>::quiet_NaN();
}

template <class T>
bool all_finite(const T* values, std::ptrdiff_t count) {
  using std::isfinite;
  return std::all_of(values, values + count, [](const T& value) { return isfinite(value); });
}

/// The exponent's bias, less the mean error of reading the mantissa as its own logarithm.
inline constexpr double rough_bias = 1022.957;

/// log2(x) within 0.05, from the bits of x. That is close enough to choose a step.
inline double rough_log2(double x) {
  return static_cast<double>(std::bit_cast<std::int64_t>(x)) * 0x1p-52 - rough_bias;
}

/// The inverse of rough_log2.
inline double rough_exp2(double x) {
  constexpr double in_range = 1000;  // Of the exponents of double.
  return std::bit_cast<double>(
      static_cast<std::int64_t>((std::clamp(x, -in_range, in_range) + rough_bias) * 0x1p52));
}

}  // namespace rfde::detail
