// The error of an explicit step in each component, for any tableau.
#pragma once

#include <rfde/detail/step/probe.hpp>
#include <rfde/detail/step/step.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace rfde::detail {

/// The larger magnitude; NaN if either is.
template <class T>
T worse(const T& a, const T& b) {
  using std::isnan;
  return isnan(a) ? a : larger(magnitude(a), magnitude(b));
}

/// The largest of the table's null rules. `slope` is f at `time`; if the step is cut short there,
/// that defect is moved to α = 1.
template <class T>
void estimate_by_null_rules(const Step<T>& step, const T& time, const T* slope, bool whole,
                            T* out) {
  const Piece<T> piece = step.piece();
  const int slopes = step.table().slopes();
  const T* rules = step.table().null_rules.data();
  if (!whole) subtract_slope(piece, time, slope, out);
  each_pack<T>(step.dimension(), [&]<class V>(Index k, V worst) {
    V end = get<V>((whole ? slope : out) + k);
    if (!whole) end += piece.template component_slope<V>(T(1), k);
    V sums[estimates] = {};  // NOLINT(modernize-avoid-c-arrays)
    for (int j = 0; j <= slopes; ++j) {
      const V z = j < slopes ? get<V>(step.slope(j) + k) : end;
      for (int r = 0; r < estimates; ++r) sums[r] += rules[j * estimates + r] * z;
    }
    for (const V& sum : sums) worst = larger(worst, magnitude(sum));
    put<V>(out + k, worst * step.h());
  });
}

/// The errors of steps of length h are summed over a part of the interval that is about as long as
/// an error lives in a stable problem; but not over so many that their roundings would set the
/// step.
template <class T>
T summing_length(const T& span, const T& h) {
  constexpr int parts = 30;
  constexpr int most_steps = 10'000;
  return std::clamp(T(span / parts), h, T(most_steps * h));
}

/// The largest defect at `time` and at two points before, for a method without null rules. The
/// errors of such a method add up over the steps, so they are measured over `length`, not h.
template <class T>
void estimate_by_defects(const Step<T>& step, Probe<T>& probe, const T& time, const T* slope,
                         const T& length, T* out) {
  // One in each half of the step, and away from the simple fractions that methods have as
  // abscissae, where a defect may vanish by construction.
  constexpr std::array inner_points{0.2, 0.62};
  const Piece<T> piece = step.piece();
  subtract_slope(piece, time, slope, out);
  Scratch<T> defect(1, step.stride());
  for (const double share : inner_points) {
    probe.defect(piece, step.t() + share * (time - step.t()), defect[0]);
    each(step.dimension(), [&](Index k) { out[k] = worse(out[k], defect[0][k]); });
  }
  each(step.dimension(), [&](Index k) { out[k] *= length; });
}

}  // namespace rfde::detail
