// Whole powers by repeated squaring.
#pragma once

namespace rfde::detail {

/// A pack of numbers must be given its `one`.
template <class T>
T integer_power(T base, unsigned exponent, const T& one = T(1)) {
  T result = (exponent & 1U) != 0 ? base : one;
  while ((exponent >>= 1U) != 0) {
    base *= base;
    if ((exponent & 1U) != 0) result *= base;
  }
  return result;
}

}  // namespace rfde::detail
