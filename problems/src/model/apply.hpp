// The value of any function of numbers, in double and Quad.
#pragma once

#include <rfde/quad.hpp>

#include "language/operations.hpp"

#include <limits>

namespace rfde::detail::inline language {

template <class T>
T apply_special(Op op, const T& a) {
  using std::cbrt, std::expm1, std::log1p, std::asinh, std::acosh, std::atanh, std::erf, std::erfc,
      std::tgamma;
  // clang-format off
  switch (op) {
    case Op::cbrt: return cbrt(a);
    case Op::expm1: return expm1(a);
    case Op::log1p: return log1p(a);
    case Op::asinh: return asinh(a);
    case Op::acosh: return acosh(a);
    case Op::atanh: return atanh(a);
    case Op::erf: return erf(a);
    case Op::erfc: return erfc(a);
    default: return tgamma(a);
  }
  // clang-format on
}

#ifdef RFDE_HAS_QUADMATH
/// Boost 1.74's own wrappers of these compile only in GCC's GNU dialect.
inline Quad apply_special(Op op, const Quad& a) {
  using Function = decltype(&cbrtq);
  constexpr Function functions[] = {cbrtq,  expm1q, log1pq, asinhq, acoshq,
                                    atanhq, erfq,   erfcq,  tgammaq};
  Quad result;
  result.backend().value() =
      functions[static_cast<int>(op) - static_cast<int>(Op::cbrt)](a.backend().value());
  return result;
}
#endif

/// Functions of one number ignore `b`. NaN passes through comparisons too, so that no branch
/// hides it.
template <class T>
T apply(Op op, const T& a, const T& b) {
  using std::isnan, std::floor;
  if (isnan(a) || isnan(b)) return std::numeric_limits<T>::quiet_NaN();
  if (is_piecewise(op)) return apply_piecewise(op, a, b, [](const T& x) { return T(floor(x)); });
  if (is_special_function(op)) return apply_special(op, a);
  // clang-format off
  switch (op) {
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::negate: return -a;
    default: return apply_elementary(op, a, b);
  }
  // clang-format on
}

}  // namespace rfde::detail::inline language
