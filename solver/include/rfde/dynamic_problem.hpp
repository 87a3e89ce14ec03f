// A problem whose equation and dimension are known only at run time.
#pragma once

#include <rfde/detail/control/guide.hpp>
#include <rfde/event.hpp>
#include <rfde/jacobian.hpp>
#include <rfde/options.hpp>
#include <rfde/past.hpp>
#include <rfde/solution.hpp>
#include <rfde/types.hpp>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace rfde {
namespace detail {

/// Makes the guide of one solve.
template <class T>
using GuideMaker = std::function<std::unique_ptr<Guide<T>>(const Options<T>&)>;

}  // namespace detail

/// What every problem states besides its functions.
template <class T>
struct ProblemFacts {
  T t0{0};
  T t_end{0};
  /// x(t0), if it differs from the history's value there.
  std::vector<T> initial{};
  /// The constant delays. Fixed steps need them to meet the breaking points. Adaptive solving
  /// finds the breaking points of any delay that is not listed, for a few more evaluations.
  std::vector<T> delays{};
  /// Times at which the history (before t0) or f (after t0) is not smooth.
  std::vector<T> jumps{};
  /// Further breaking points, for fixed steps only: those of delays that are not constant.
  /// Solution::breaking_points() of an adaptive solve supplies them.
  std::vector<BreakingPoint<T>> breaks{};
  /// How far back f reads at most. Reading further ends the solve with `outside_history`.
  std::optional<T> max_delay{};
  /// True if the history is part of the solution, so that t0 is no breaking point.
  bool smooth_start = false;
};

template <class T>
struct DynamicProblem : ProblemFacts<T> {
  Index dimension = 1;
  std::function<void(T t, const Past<T>& x, VectorView<T> dx)> f{};
  std::function<void(T t, VectorView<T> x)> history{};
  /// Names for the components in messages; optional.
  std::vector<std::string> components{};
  /// Not part of the API: what the compiler of a model file knows about f.
  detail::GuideMaker<T> guide{};
  /// The rest is optional; see Problem.
  detail::JacobianFunction<T> jacobian{};
  detail::Sparsity sparsity{};
  std::vector<Event<T>> events{};
  detail::StateFunction<T> history_derivative{};
  std::vector<T> neutral_delays{};
};

/// Throws std::invalid_argument for a bad problem or option; numerical outcomes are statuses.
/// The library holds this for double and Quad; <rfde/any_precision.hpp> has other types.
template <class T>
Solution<T> solve(const DynamicProblem<T>& problem, const Options<T>& options = {});

namespace detail {

/// f(t, x_t), where x is the problem's history at all times, after t0 too, and x' is likewise
/// `history_derivative`. With the exact solution as the history this is its derivative. Windows are
/// split at t0, `jumps` and `breaks`.
template <class T>
std::vector<T> evaluate_on_history(const DynamicProblem<T>& problem, T t);

}  // namespace detail
}  // namespace rfde
