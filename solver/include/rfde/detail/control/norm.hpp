// The one norm in which errors are measured.
#pragma once

#include <rfde/detail/step/step.hpp>
#include <rfde/options.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

namespace rfde::detail {

/// A user who tightens rtol alone does not want a loose atol to undo that.
inline double default_atol(double rtol) {
  constexpr double loosest = 1e-6;
  return rtol > 0 ? std::min(rtol, loosest) : loosest;
}

template <class T>
double absolute_tolerance(const Options<T>& options, std::size_t k) {
  return options.atol.size() > 0 ? options.atol[k] : default_atol(options.rtol[k]);
}

/// The smallest and the largest rtol, where a component without one counts with its atol.
template <class T>
std::pair<double, double> tolerance_range(const Options<T>& options) {
  double tightest = 1;
  double loosest = 0;
  for (std::size_t k = 0; k < std::max(options.rtol.size(), options.atol.size()); ++k) {
    const double own = options.rtol[k] > 0 ? options.rtol[k] : absolute_tolerance(options, k);
    tightest = std::min(tightest, own);
    loosest = std::max(loosest, own);
  }
  return {tightest, loosest};
}

template <class T>
double tightest_tolerance(const Options<T>& options) {
  return tolerance_range(options).first;
}

template <class T>
double loosest_tolerance(const Options<T>& options) {
  return tolerance_range(options).second;
}

/// The true error of a solve may be so many tolerances, and it carries into a time: the argument
/// of a read, or that of a singularity.
inline constexpr double error_in_tolerances = 10;

/// The rounding of t blurs x by this times |t x'|. No error estimate can be asked to go below it.
template <class T>
T time_rounding() {
  return epsilon<T>() / 2;
}

/// The largest magnitude among `count` numbers; infinite if one is not finite.
template <class Component>
RFDE_INLINE double largest_magnitude(Index count, const Component& component) {
  // Magnitudes compare like their bits, where NaN is the largest, and that loop vectorises.
  std::int64_t largest = 0;
  each(count, [&](Index k) {
    const double size = std::abs(static_cast<double>(component(k)));
    largest = std::max(largest, std::bit_cast<std::int64_t>(size));
  });
  return std::bit_cast<double>(std::min(largest, std::bit_cast<std::int64_t>(infinity<double>())));
}

/// The maximum norm in units of the tolerance. It is constant for a whole solve.
template <class T>
class ErrorNorm {
 public:
  ErrorNorm(const Options<T>& options, Index dimension, Index stride) : rows_(2, stride) {
    T* atol = rows_[0];
    T* rtol = rows_[1];
    for (Index k = 0; k < dimension; ++k) {
      atol[k] = std::max(step_share * absolute_tolerance(options, k), least_atol);
      rtol[k] = std::max(T(step_share * options.rtol[k]), epsilon<T>());
    }
    std::fill(atol + dimension, atol + stride, T(1));
  }

  /// The error that a step from y to y_next may make in the components from k on, where x' is
  /// about `slope` at the time t. V is T, or a Pack of them.
  template <class V>
  [[nodiscard]] RFDE_INLINE V scale(Index k, const V& y, const V& y_next, const T& t,
                                    const V& slope) const {
    const V size = larger(magnitude(y), magnitude(y_next));
    return get<V>(rows_[0] + k) + get<V>(rows_[1] + k) * size +
           magnitude<V>((time_rounding<T>() * t) * slope);
  }

  /// The same for a step that is proposed to end at `y_next`.
  [[nodiscard]] T scale(Index k, const Step<T>& step, const T* y_next) const {
    return scale<T>(k, step.y()[k], y_next[k], step.t(), step.first_slope()[k]);
  }

  /// The size of the errors of a closed step.
  [[nodiscard]] double operator()(const Step<T>& step, const T* errors) const {
    const T* y = step.y();
    const T* y_next = step.y_next();
    const T* slope = step.first_slope();
    return largest_magnitude(step.dimension(), [&, t = step.t()](Index k) {
      // An end value that has overflowed must not pass for a wide tolerance.
      return errors[k] / scale<T>(k, y[k], y_next[k], t, slope[k]) + 0 * y_next[k];
    });
  }

 private:
  /// Each step is held to this share of the tolerance, since errors add up over the steps.
  static constexpr double step_share = 0.4;
  /// Stands in for atol = 0. Its inverse times any ordinary number is still finite.
  static constexpr double least_atol = 1e-290;

  Scratch<T> rows_;
};

/// The norm with its scales fixed, for those who measure many rows at one state.
template <class T>
class Weights {
 public:
  explicit Weights(const Step<T>& step) : dimension_(step.dimension()), row_(1, step.stride()) {}
  /// At the start of the step.
  Weights(const ErrorNorm<T>& norm, const Step<T>& step) : Weights(step) {
    fix(norm, step, [y = step.y()](Index k) { return y[k]; });
  }

  /// For a step whose end value is y_next(k).
  template <class End>
  void fix(const ErrorNorm<T>& norm, const Step<T>& step, const End& y_next) {
    const T* y = step.y();
    const T* slope = step.first_slope();
    T* weights = row_[0];
    each(dimension_, [&, t = step.t()](Index k) {
      weights[k] = 1 / norm.template scale<T>(k, y[k], y_next(k), t, slope[k]);
    });
  }

  template <class Component>
  [[nodiscard]] RFDE_INLINE double of(const Component& component) const {
    const T* weights = row_[0];
    return largest_magnitude(dimension_, [&](Index k) { return T(component(k) * weights[k]); });
  }
  [[nodiscard]] RFDE_INLINE double size(const T* values) const {
    return of([&](Index k) { return values[k]; });
  }
  [[nodiscard]] double distance(const T* a, const T* b) const {
    return of([&](Index k) { return T(a[k] - b[k]); });
  }

 private:
  Index dimension_;
  Scratch<T> row_;
};

}  // namespace rfde::detail
