// A problem whose right-hand side is compiled into the solver's loops.
#pragma once

#include <rfde/detail/drive/task.hpp>
#include <rfde/detail/step/direct_equation.hpp>
#include <rfde/dynamic_problem.hpp>

#include <type_traits>
#include <utility>

namespace rfde {
namespace detail {

/// An interval such as (0, 10) leaves the number type to the history.
template <class Time>
using AsTime =
    std::conditional_t<std::is_arithmetic_v<Time>, std::common_type_t<Time, double>, Time>;

}  // namespace detail

/// x'(t) = f(t, x) on [t0, t_end], with x = history before that.
///
/// The history returns a number, an Eigen vector, a std::vector or a std::array, and that decides
/// the type of the state. f is `[](double t, const auto& x)` and returns the derivative or, to
/// spare a large system the allocation, `[](double t, const auto& x, auto& dx)` and fills it. See
/// Past for what x offers.
template <class F, class History, class T = double>
struct Problem : ProblemFacts<T> {
  Problem(F right_hand_side, History past, std::type_identity_t<T> from, std::type_identity_t<T> to)
      : f(std::move(right_hand_side)), history(std::move(past)) {
    this->t0 = from;
    this->t_end = to;
  }

  /// Either may change itself when it is called.
  mutable F f;
  mutable History history;

  /// For implicit steps: `[](double t, const auto& x, auto& jacobian)`, where x is a Past. Without
  /// it the Jacobian comes from differences, at one evaluation for each component.
  detail::JacobianFunction<T> jacobian{};
  /// The pairs (row, column) for which f[row] reads x[column], at any time. Components that share
  /// no row then share an evaluation of those differences.
  detail::Sparsity sparsity{};

  std::vector<Event<T>> events{};

  /// For a neutral equation, whose f reads `x.derivative(s)`: fills in x' before t0.
  detail::StateFunction<T> history_derivative{};
  /// The constant delays of those reads. They serve as `delays` do.
  std::vector<T> neutral_delays{};
};

template <class F, class History, class From, class To>
Problem(F, History, From, To)
    -> Problem<F, History, typename detail::TraitsOf<History, detail::AsTime<To>>::Scalar>;

namespace detail {

template <class F, class History, class T>
Record<T> run(const Problem<F, History, T>& problem, const Options<T>& options) {
  using Traits = TraitsOf<History, T>;
  constexpr int size = Traits::size;
  Index dimension = std::max(size, 1);
  if constexpr (size == dynamic) dimension = std::ssize(problem.history(problem.t0));

  const DirectEquation<F, Traits> f{problem.f, dimension};
  const Task<T> task =
      task_of<T>(problem, dimension, equation_of<T, (size == scalar || size == 1)>(f));
  StateFunction<T> history = [past = problem.history](T t, VectorView<T> x) mutable {
    assign<size>(x.data(), x.size(), past(t), "the history returned");
  };
  return run<T>(task, std::move(history), options);
}

/// Stands in for the result of a solve that a static_assert has refused, so that no more errors
/// follow.
template <class T>
Record<T> refused();

}  // namespace detail

/// Throws std::invalid_argument for a bad problem or option; numerical outcomes are statuses.
template <class F, class History, class T>
auto solve(const Problem<F, History, T>& problem, const Options<T>& options = {}) {
  using Traits = detail::TraitsOf<History, T>;
  using Result = Solution<T, typename Traits::State>;
  static_assert(Traits::supported,
                "rfde: a state must be real, and a vector must hold double or a wider type; give "
                "a complex equation as its real and imaginary parts");
  if constexpr (!Traits::supported) {
    return Result(detail::refused<T>());
  } else {
    constexpr bool is_valid = detail::DirectEquation<F, Traits>::is_valid();
    static_assert(is_valid,
                  "rfde: f must be callable as f(t, x) or f(t, x, dx), with `const auto& x` and "
                  "`auto& dx`");
    if constexpr (is_valid) {
      return Result(detail::run(problem, options));
    } else {
      return Result(detail::refused<T>());
    }
  }
}

}  // namespace rfde
