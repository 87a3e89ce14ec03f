// A problem whose right-hand side is compiled into the solver's loops.
#pragma once

#include <rfde/detail/kernel.hpp>
#include <rfde/dynamic_problem.hpp>

#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace rfde {
namespace detail {

/// The number type and the size of what a history returns.
template <class Value>
struct StateTraits {
  using Scalar =
      std::conditional_t<std::is_integral_v<Value> || std::is_same_v<Value, float>, double, Value>;
  using State = Scalar;
  static constexpr int size = scalar;
};

template <class Value>
requires std::is_base_of_v<Eigen::EigenBase<Value>, Value> || requires {
  typename Value::PlainObject;
}
struct StateTraits<Value> {
  using Scalar = typename Value::Scalar;
  static constexpr int size = Value::SizeAtCompileTime;
  using State = Eigen::Matrix<Scalar, size, 1>;
};

template <class History, class Time>
using TraitsOf = StateTraits<std::remove_cvref_t<std::invoke_result_t<const History&, Time>>>;

/// An interval such as (0, 10) leaves the number type to the history.
template <class Time>
using AsTime =
    std::conditional_t<std::is_arithmetic_v<Time>, std::common_type_t<Time, double>, Time>;

template <class T>
Record<T> run(const ProblemFacts<T>& problem, Index dimension, StateFunction<T> history,
              const Options<T>& options, const Table<T>& table, const Kernel<T>& kernel);

[[noreturn]] void refuse_size(const char* function, Index size, Index dimension);

template <int Size, class T, class Value>
RFDE_INLINE void assign(T* out, Index dimension, const Value& value, const char* function) {
  if constexpr (Size == scalar) {
    *out = value;
  } else {
    if (value.size() != dimension) refuse_size(function, value.size(), dimension);
    Eigen::Map<Eigen::Matrix<T, Size, 1>>(out, dimension) = value;
  }
}

/// A user's f as a kernel's Equation.
template <class F, class T, int Size>
struct DirectEquation {
  const F& f;
  Index dimension;

  template <int Degree>
  RFDE_FLAT void call(Reader<T>& reader, const T& t, int stage, const T* now, T* out) const {
    using View = BasicPast<T, Size, Degree>;
    using Output = Eigen::Map<Eigen::Matrix<T, Size == scalar ? 1 : Size, 1>>;
    const View x(reader, t, stage, now);
    const Index d = Size == dynamic ? dimension : std::max(Size, 1);
    if constexpr (std::is_invocable_v<const F&, T, const View&, Output&>) {
      Output dx(out, d);
      f(t, x, dx);
    } else {
      static_assert(
          std::is_invocable_v<const F&, T, const View&>,
          "f must be callable as f(t, x) or f(t, x, dx), with `const auto& x` and `auto& dx`");
      assign<Size>(out, d, f(t, x), "f");
    }
  }
};

}  // namespace detail

/// x'(t) = f(t, x) on [t0, t_end], with x = history before that.
///
/// The history returns a number or an Eigen vector, and that decides the type of the state.
/// f is `[](double t, const auto& x)` and returns the derivative or, to spare a large system the
/// allocation, `[](double t, const auto& x, auto& dx)` and fills it. See Past for what x offers.
template <class F, class History, class T = double>
struct Problem : ProblemFacts<T> {
  Problem(F right_hand_side, History past, std::type_identity_t<T> from, std::type_identity_t<T> to)
      : f(std::move(right_hand_side)), history(std::move(past)) {
    this->t0 = from;
    this->t_end = to;
  }

  F f;
  History history;
};

template <class F, class History, class From, class To>
Problem(F, History, From, To)
    -> Problem<F, History, typename detail::TraitsOf<History, detail::AsTime<To>>::Scalar>;

/// Throws std::invalid_argument for a bad problem or option; numerical outcomes are statuses.
template <class F, class History, class T>
auto solve(const Problem<F, History, T>& problem, const Options<T>& options = {}) {
  using namespace detail;
  using Traits = TraitsOf<History, T>;
  constexpr int size = Traits::size;
  Index dimension = std::max(size, 1);
  if constexpr (size == dynamic) dimension = problem.history(problem.t0).size();

  const DirectEquation<F, T, size> equation{problem.f, dimension};
  const auto& table = MethodData::of(options.method).template cached<Table<T>>();
  const Index stride = size == dynamic ? (dimension + 7) / 8 * 8 : padded(size);
  Kernel<T> kernel;
  if constexpr (std::is_same_v<T, double>) {
    kernel = tuned_kernel<(size == dynamic ? dynamic : int(padded(size)))>(equation, stride, table);
  } else {
    kernel = generic_kernel<T>(equation, stride);
  }
  StateFunction<T> history = [past = problem.history](T t, VectorView<T> x) {
    assign<size>(x.data(), x.size(), past(t), "the history");
  };
  return Solution<T, typename Traits::State>(
      run<T>(problem, dimension, std::move(history), options, table, kernel));
}

}  // namespace rfde
