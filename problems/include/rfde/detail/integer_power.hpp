// Whole powers by repeated squaring.
#pragma once

namespace rfde::detail {

template <class T>
T integer_power(T base, unsigned exponent) {
  T result = (exponent & 1U) != 0 ? base : T(1);
  while ((exponent >>= 1U) != 0) {
    base *= base;
    if ((exponent & 1U) != 0) result *= base;
  }
  return result;
}

}  // namespace rfde::detail
