// The operations of the expression language, and their values in any floating-point type.
#pragma once

#include <cmath>
#include <cstdint>

namespace rfde::detail::inline language {

// clang-format off
enum class Op : std::uint8_t {
  // Of two numbers.
  add, subtract, multiply, divide, power, atan2, less, less_equal, equal, not_equal, min, max, mod,
  // Of one number.
  negate, abs, sign, step, floor, ceil, sqrt, exp, log, log2, log10,
  sin, cos, tan, asin, acos, atan, sinh, cosh, tanh,
  // Of one number, and for models only.
  cbrt, expm1, log1p, asinh, acosh, atanh, erf, erfc, gamma,
  // With operands that are not always evaluated, or more than once.
  select, integral, maximum,
  // What compiled models add.
  constant, time, variable, now, read, slope, delayed, delayed_state, integer_power, table, copy, jump,
};
// clang-format on

inline bool takes_two(Op op) { return op <= Op::mod; }
inline bool is_function_of_numbers(Op op) { return op < Op::select; }
inline bool is_comparison(Op op) { return op >= Op::less && op <= Op::not_equal; }
inline bool is_window(Op op) { return op == Op::integral || op == Op::maximum; }
inline bool is_special_function(Op op) { return op >= Op::cbrt && op <= Op::gamma; }
/// Whether the operation is made of smooth pieces that meet in a jump or a kink.
inline bool is_piecewise(Op op) {
  return (op >= Op::less && op <= Op::mod) || (op >= Op::abs && op <= Op::ceil);
}
inline bool has_switches(Op op) { return is_piecewise(op) || op == Op::table; }

/// A piecewise operation, in any ordered field. `round_down` is the field's floor.
template <class T, class Floor>
T apply_piecewise(Op op, const T& a, const T& b, const Floor& round_down) {
  // clang-format off
  switch (op) {
    case Op::less: return T(a < b ? 1 : 0);
    case Op::less_equal: return T(a <= b ? 1 : 0);
    case Op::equal: return T(a == b ? 1 : 0);
    case Op::not_equal: return T(a != b ? 1 : 0);
    case Op::min: return b < a ? b : a;
    case Op::max: return a < b ? b : a;
    case Op::mod: return a - b * round_down(a / b);
    case Op::abs: return a < 0 ? T(-a) : a;
    case Op::sign: return T(a < 0 ? -1 : a > 0 ? 1 : 0);
    case Op::step: return T(a < 0 ? 0 : 1);
    case Op::floor: return round_down(a);
    default: return -round_down(-a);
  }
  // clang-format on
}

/// Powers, roots, logarithms, and the circular and hyperbolic functions.
template <class T>
T apply_elementary(Op op, const T& a, const T& b) {
  using std::pow, std::atan2, std::sqrt, std::exp, std::log, std::log10, std::sin, std::cos,
      std::tan, std::asin, std::acos, std::atan, std::sinh, std::cosh, std::tanh;
  // clang-format off
  switch (op) {
    case Op::power: return pow(a, b);
    case Op::atan2: return atan2(a, b);
    case Op::sqrt: return sqrt(a);
    case Op::exp: return exp(a);
    case Op::log: return log(a);
    case Op::log2: return log(a) / log(T(2));
    case Op::log10: return log10(a);
    case Op::sin: return sin(a);
    case Op::cos: return cos(a);
    case Op::tan: return tan(a);
    case Op::asin: return asin(a);
    case Op::acos: return acos(a);
    case Op::atan: return atan(a);
    case Op::sinh: return sinh(a);
    case Op::cosh: return cosh(a);
    default: return tanh(a);
  }
  // clang-format on
}

}  // namespace rfde::detail::inline language
