// A user's own f and history, in any of the forms that a Problem allows.
#pragma once

#include <rfde/past.hpp>
#include <rfde/types.hpp>

#include <algorithm>
#include <complex>
#include <type_traits>
#include <utility>

namespace rfde::detail {

template <class T>
inline constexpr bool is_complex = false;
template <class T>
inline constexpr bool is_complex<std::complex<T>> = true;

/// Whether vectors of this type can be states: it is real, and at least as wide as double.
template <class T>
inline constexpr bool is_solver_number =
    !is_complex<T> && !std::is_integral_v<T> && !std::is_same_v<T, float>;

/// What x(s) gives if the states are standard vectors: a view that can be copied to one.
template <class Column, class State>
struct ConvertibleView : Eigen::Map<const Column> {
  using Eigen::Map<const Column>::Map;

  operator State() const {  // NOLINT(google-explicit-constructor)
    State state{};
    if constexpr (requires { state.resize(1); }) state.resize(this->size());
    std::copy_n(this->data(), this->size(), state.data());
    return state;
  }
};

/// The number type, the size and the state type of what a history returns.
template <class Value>
struct StateTraits {
  static constexpr bool supported = !is_complex<Value>;
  using Scalar = std::conditional_t<is_solver_number<Value>, Value, double>;
  using State = Scalar;
  using View = void;
  static constexpr int size = scalar;
};

template <class Element, int Size>
struct VectorTraits {
  static constexpr bool supported = is_solver_number<Element>;
  using Scalar = std::conditional_t<supported, Element, double>;
  static constexpr int size = Size;
};

template <EigenValue Value>
struct StateTraits<Value> : VectorTraits<typename Value::Scalar, Value::SizeAtCompileTime> {
  using State = ColumnOf<typename StateTraits::Scalar, StateTraits::size>;
  using View = Eigen::Map<const State>;
};

template <class Value>
inline constexpr int standard_size = dynamic;
template <class T, std::size_t Size>
inline constexpr int standard_size<std::array<T, Size>> = Size;

template <StandardVector Value>
struct StateTraits<Value> : VectorTraits<typename Value::value_type, standard_size<Value>> {
  using Column = ColumnOf<typename StateTraits::Scalar, StateTraits::size>;
  using State = std::conditional_t<StateTraits::supported, Value, Column>;
  using View = ConvertibleView<Column, State>;
};

template <class History, class Time>
using TraitsOf = StateTraits<std::remove_cvref_t<std::invoke_result_t<History&, Time>>>;

/// Stores what f or the history returned. `what` begins the message for a wrong size.
template <int Size, class T, class Value>
RFDE_INLINE void assign(T* out, Index dimension, const Value& value, const char* what) {
  constexpr bool is_vector = EigenValue<Value> || StandardVector<Value>;
  constexpr bool fits = [] {
    if constexpr (is_vector) return std::is_same_v<typename Value::value_type, T>;
    return !is_complex<Value> && (Size == scalar || Size == 1);
  }();
  static_assert(fits, "rfde: f must return the same kind of number or vector as the history");
  if constexpr (fits && is_vector) {
    if (std::ssize(value) != dimension) refuse_size(what, std::ssize(value), dimension);
    OutputView<T, Size == scalar ? 1 : Size>(out, dimension) = value;
  } else if constexpr (fits) {
    *out = value;
  }
}

/// A user's f as the object of an Equation.
template <class F, class Traits>
struct DirectEquation {
  using T = typename Traits::Scalar;
  static constexpr int size = Traits::size;
  using Output = OutputView<T, size == scalar ? 1 : size>;
  using X = BasicPast<T, size, typename Traits::View>;

  template <class... Rest>
  using Takes = std::is_invocable<F&, T, const X&, Rest...>;
  template <class... Rest>
  static constexpr bool takes = Takes<Rest...>::value;

  /// Whether f has a form that works. Braces match a dx whose type is stated and is no reference:
  /// f would fill that copy in vain.
  static constexpr bool is_valid() {
    // The disjunction stops early: a generic f must not be tried with a dx that it was not written
    // for.
    if constexpr (std::disjunction_v<Takes<Output&>, Takes<typename Traits::State&>>) {
      return !requires(F & g, const X& x) { g(T(), x, {}); };
    } else {
      return takes<>;
    }
  }

  F& f;
  Index dimension;

  RFDE_FLAT void call(Reader<T>& reader, const T& t, int stage, const T* now, T* out) const {
    const X x(reader, t, stage, now);
    const Index d = size == dynamic ? dimension : std::max(size, 1);
    if constexpr (takes<Output&>) {
      std::fill_n(out, d, T(0));
      Output dx(out, d);
      f(t, x, dx);
    } else if constexpr (takes<typename Traits::State&>) {
      typename Traits::State dx{};
      if constexpr (requires { dx.resize(d); }) dx.resize(d);
      std::fill_n(dx.data(), d, T(0));
      f(t, x, dx);
      assign<size>(out, d, dx, "f left in dx");
    } else {
      assign<size>(out, d, f(t, x), "f returned");
    }
  }
};

}  // namespace rfde::detail
