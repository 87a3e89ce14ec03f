// What one step of a plan computes, for a number or for a pack of them.
#pragma once

#include <rfde/detail/integer_power.hpp>
#include <rfde/detail/support/pack.hpp>

#include "language/operations.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace rfde::detail::inline language {

/// What is done to the result r of an arithmetic operation, with a third operand c.
enum class Then : std::uint8_t { nothing, plus, minus, taken_from, times, over, under };

/// A function of numbers, `select` or `integer_power`. Two fused operations round twice, so they
/// give what they give apart.
struct Operation {
  Op op = Op::constant;
  Then then = Then::nothing;
};

constexpr bool is_arithmetic(Op op) { return op <= Op::divide; }

/// Whether it takes a call to a library, which costs as much as some ten sums.
constexpr bool is_call(Op op) {
  return op == Op::power || op == Op::atan2 || op == Op::mod || op == Op::floor || op == Op::ceil ||
         (op >= Op::exp && op <= Op::gamma);
}

/// The interpreter's own value of a function of numbers.
double plain_value(Op op, double a, double b);

template <class V>
RFDE_INLINE V filled_with(double number) {
  return number - V{};  // A sum would lose the sign of a zero.
}

/// `value`, unless `operand` is NaN.
template <class V>
RFDE_INLINE V unless_nan(const V& operand, const V& value) {
  return operand == operand ? value : operand;  // NOLINT(misc-redundant-expression)
}

/// For all but calls, roots and powers. As in `apply`, NaN passes through each.
template <Op op, class V>
RFDE_INLINE V first_result(const V& a, const V& b, const V& c) {
  [[maybe_unused]] const V zero{};
  [[maybe_unused]] const V one = filled_with<V>(1);
  [[maybe_unused]] const auto of_both = [&](const V& value) RFDE_FLAT_LAMBDA {
    return unless_nan<V>(a, unless_nan<V>(b, value));
  };
  if constexpr (op == Op::add) return a + b;
  if constexpr (op == Op::subtract) return a - b;
  if constexpr (op == Op::multiply) return a * b;
  if constexpr (op == Op::divide) return a / b;
  if constexpr (op == Op::less) return of_both(a < b ? one : zero);
  if constexpr (op == Op::less_equal) return of_both(a <= b ? one : zero);
  if constexpr (op == Op::equal) return of_both(a == b ? one : zero);
  if constexpr (op == Op::not_equal) return of_both(a != b ? one : zero);
  if constexpr (op == Op::min) return of_both(b < a ? b : a);
  if constexpr (op == Op::max) return of_both(a < b ? b : a);
  if constexpr (op == Op::negate) return -a;
  if constexpr (op == Op::abs) return a < zero ? -a : a;
  if constexpr (op == Op::sign) return unless_nan<V>(a, a < zero ? -one : a > zero ? one : zero);
  if constexpr (op == Op::step) return unless_nan<V>(a, a < zero ? zero : one);
  if constexpr (op == Op::select) return unless_nan<V>(a, a != zero ? b : c);
}

template <Op op, Then then, class V>
RFDE_INLINE V result_of(const V& a, const V& b, const V& c) {
  const V r = first_result<op, V>(a, b, c);
  if constexpr (then == Then::nothing) return r;
  if constexpr (then == Then::plus) return r + c;
  if constexpr (then == Then::minus) return r - c;
  if constexpr (then == Then::taken_from) return c - r;
  if constexpr (then == Then::times) return r * c;
  if constexpr (then == Then::over) return r / c;
  if constexpr (then == Then::under) return c / r;
}

constexpr int operand_count(Op op, Then then) {
  return op == Op::select || then != Then::nothing ? 3 : op <= Op::mod ? 2 : 1;
}

/// Maker::of<op, then>() for an operation that is known only at run time.
template <class Maker>
auto made_for(const Operation& operation) {
  constexpr std::size_t thens = static_cast<std::size_t>(Then::under) + 1;
  constexpr std::size_t fused = (static_cast<std::size_t>(Op::divide) + 1) * thens;
  constexpr std::size_t single = static_cast<std::size_t>(Op::select) + 1;
  const auto op = static_cast<std::size_t>(operation.op);
  if (operation.op == Op::integer_power)
    return Maker::template of<Op::integer_power, Then::nothing>();
  if (operation.then == Then::nothing) {
    return [op]<std::size_t... K>(std::index_sequence<K...>) {
      return std::array{Maker::template of<Op(K), Then::nothing>()...}.at(op);
    }
    (std::make_index_sequence<single>());
  }
  const std::size_t at = op * thens + static_cast<std::size_t>(operation.then);
  return [at]<std::size_t... K>(std::index_sequence<K...>) {
    return std::array{Maker::template of<Op(K / thens), Then(K % thens)>()...}.at(at);
  }
  (std::make_index_sequence<fused>());
}

}  // namespace rfde::detail::inline language
