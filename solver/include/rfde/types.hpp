// The small types that the whole interface shares.
#pragma once

#if __FINITE_MATH_ONLY__
#error "rfde needs NaN and infinity: leave out -ffast-math and -Ofast, or add -fno-finite-math-only"
#endif

#include <rfde/detail/support/output_view.hpp>

#include <Eigen/Core>

#include <cstddef>
#include <string>
#include <string_view>

namespace rfde {

using Index = Eigen::Index;

template <class T>
using Vector = Eigen::Matrix<T, Eigen::Dynamic, 1>;
/// A vector that the solver owns and the caller fills. It is an Eigen::Map that checks the size of
/// what is assigned to it.
template <class T>
using VectorView = detail::OutputView<T, Eigen::Dynamic>;
template <class T>
using ConstVectorView = Eigen::Map<const Vector<T>>;

/// A time at which the solution is not smooth.
template <class T>
struct BreakingPoint {
  T t{};
  /// The lowest derivative that jumps there; 0 for the solution itself.
  int order = 1;
};

/// From this time on, a solve took its steps with that method of the catalogue.
template <class T>
struct MethodChange {
  T t{};
  std::string method{};
};

/// How a solve ended. Anything but `success` comes with a message and the partial solution.
enum class Status {
  success,
  non_finite,           ///< f or the history gave NaN or infinity, or fixed steps overflowed.
  advanced_argument,    ///< f read the future.
  outside_history,      ///< f read further back than `max_delay`.
  starter_diverged,     ///< A fixed step is too long for the starter's iteration.
  blow_up,              ///< The solution grows without bound.
  terminated,           ///< No classical solution exists past this time.
  tolerance_too_small,  ///< The tolerance is below the rounding level of the solution.
  too_stiff,            ///< Stability, not accuracy, forces very many steps.
  step_limit,           ///< `max_steps` or `max_memory` would be passed.
  step_too_small,       ///< The step fell to the rounding level of t.
  interrupted,          ///< Options::progress asked to stop.
  unconfirmed,          ///< The solves of a verification failed, but not at the same time.
  newton_failed,        ///< Newton's method found no solution of the stage equations.
  event_pile_up,        ///< An event fires ever more often, as for a ball that comes to rest.
};

/// The enumerator's name.
std::string_view to_string(Status status);

/// What a solve cost.
struct Counters {
  std::size_t evaluations = 0;  ///< Every call of f, whatever it was for.
  std::size_t steps = 0;        ///< Accepted steps, the starter's among them.
  std::size_t rejected = 0;     ///< Steps that were tried and dropped.
  std::size_t starts = 0;       ///< Steps that the starter took.
  std::size_t jacobians = 0;    ///< Exact ones, and those from differences.
  /// Of Newton's matrix. It counts once, however many systems it is split into.
  std::size_t factorisations = 0;
};

}  // namespace rfde
