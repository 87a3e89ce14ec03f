// Locates the time at which a read passes a breaking point.
#pragma once

#include <rfde/detail/breaks/watch.hpp>
#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/step/probe.hpp>

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cstdint>
#include <limits>

namespace rfde::detail {

/// A breaking point of this order lies between `before` and `after`.
template <class T>
struct Crossing {
  T before;
  T after;
  int order;
  /// The cost of following the piece from `before` to `after`, in units of the tolerance.
  double error = 0;
};

/// How closely to enclose a point. One of order k that is missed by δ costs an error like δ^(k-1),
/// so the smoother ones need fewer digits. `size` is that of x, in tolerances.
template <class T>
T crossing_width(int order, double size, const T& h, const T& margin) {
  constexpr double spare = 100;    // The miss may cost this fraction of the tolerance.
  constexpr double widest = 1e-4;  // Of the step: the point is reported, and propagates.
  if (order <= 1) return margin;
  const double digits = rough_log2(spare * std::max(spare, size));
  return std::max(margin, T(h * std::min(widest, rough_exp2(-digits / (order - 1)))));
}

/// On the piece of a closed step, whose evaluation at `end` has crossed.
template <class T>
Crossing<T> locate_crossing(const Step<T>& step, const ErrorNorm<T>& norm, const Watch<T>& watch,
                            Probe<T>& probe, const T& end, const T& margin) {
  const Piece<T> piece = step.piece();
  const Weights<T> weights(norm, step);
  Crossing<T> crossing{step.t(), end, watch.crossed_order(step.reads())};
  const T width = crossing_width(crossing.order, weights.size(step.y()), step.h(), margin);

  Scratch<T> rows(2, step.stride());
  T* slope = rows[0];
  T* beyond = rows[1];
  copy_row(step.end_slope(), step.dimension(), beyond);
  // The root finder would take a zero for the root, but only a change of sides encloses it.
  const T least = epsilon<T>() * epsilon<T>() * step.h();
  const auto signed_excess = [&](const T& excess, bool crossed) {
    return crossed                   ? std::max(excess, least)
           : excess > -infinity<T>() ? std::min(excess, T(-least))
                                     : T(-step.h());
  };
  const auto excess_at = [&](const T& time) {
    const Reads<T>& reads = probe(piece, time, slope);
    const bool crossed = watch.crossed(reads);
    if (crossed && time < crossing.after) {
      crossing = {crossing.before, time, watch.crossed_order(reads)};
      std::swap(slope, beyond);
    }
    if (!crossed && time > crossing.before) crossing.before = time;
    return signed_excess(watch.excess(reads), crossed);
  };

  // The chord is exact for a constant delay, and two evaluations then enclose the point.
  const T guess = watch.expected(step.reads(), step.t(), end);
  T low = signed_excess(watch.excess_at_start(), false);
  T high = signed_excess(watch.excess(step.reads()), true);
  for (const T& time : {T(guess + width / 3), T(guess - width / 3)}) {
    if (!(time > crossing.before && time < crossing.after)) continue;
    const T value = excess_at(time);
    (value > 0 ? high : low) = value;
  }
  if (crossing.after - crossing.before > width) {
    // At worst the method bisects once in four evaluations.
    std::uintmax_t evaluations = 4 * std::numeric_limits<T>::digits;
    const Crossing<T> start = crossing;
    boost::math::tools::toms748_solve(
        excess_at, start.before, start.after, low, high,
        [&](const T& a, const T& b) { return b - a <= width; }, evaluations);
  }
  // f may have a jump of its own at the same place, whose cost the next steps will not see.
  if (crossing.after - crossing.before > 2 * margin) {
    constexpr int caution = 16;
    subtract_slope(piece, crossing.after, beyond, beyond);
    crossing.error =
        caution * weights.size(beyond) * static_cast<double>(crossing.after - crossing.before);
  }
  return crossing;
}

}  // namespace rfde::detail
