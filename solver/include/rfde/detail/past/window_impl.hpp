// Splits a window into sections on which x is smooth, and integrates or searches each.
#pragma once

#include <rfde/detail/past/peak_search.hpp>
#include <rfde/detail/past/quadrature.hpp>
#include <rfde/detail/past/window.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

/// Calls visit(a, b, is_piece) for the smooth sections of [from, to], in ascending order.
template <class T, class Visit>
void for_each_section(const Trajectory<T>& past, T from, const T& to, const Visit& visit) {
  const auto visit_until = [&](const T& end, bool is_piece) {
    const T stop = std::min(end, to);
    if (!(from < stop)) return;
    visit(from, stop, is_piece);
    from = stop;
  };
  const Pieces<T>& pieces = past.pieces();
  if (from < pieces.first_time()) {
    for (const T& split : past.splits()) visit_until(split, false);
    visit_until(pieces.first_time(), false);
  }
  if (from < to && from < pieces.last_time()) {
    for (Index i = pieces.find(from); i < pieces.front() && from < to; ++i) {
      visit_until(pieces.knots()[i + 1].t, true);
    }
  }
  visit_until(to, true);
}

/// With fixed steps a Gauss rule on each piece has more than the method's order: n points serve up
/// to the degree 2n - 2. Adaptive steps follow the solution and may be long for the integrand's
/// kernel, so there each part is checked.
template <class T>
T window_integral(const Reader<T>& reader, T from, T to, Integrand<T> integrand) {
  if (to < from) return -window_integral(reader, to, from, integrand);
  // Enough to isolate dozens of jumps in one section, each to the rounding level.
  constexpr int most_panels = 2000;
  const double asked = reader.rules().window_tolerance;
  const T tolerance = std::max(T(asked), integral_rounding<T>());
  const int degree = reader.past().pieces().highest_degree();
  T sum = 0;
  T allowed = 0;
  for_each_section(reader.past(), from, to, [&](const T& a, const T& b, bool is_piece) {
    int panels = most_panels;
    if (!is_piece) {
      sum += checked_integral<31>(integrand, a, b, tolerance, allowed, panels);
    } else if (asked > 0 || degree > 12) {
      sum += checked_integral<15>(integrand, a, b, tolerance, allowed, panels);
    } else {
      sum += degree <= 6 ? gauss_integral<4>(integrand, a, b) : gauss_integral<7>(integrand, a, b);
    }
  });
  return sum;
}

template <class T>
T window_maximum(const Reader<T>& reader, T from, T to, Integrand<T> integrand) {
  using std::abs;
  if (to < from) return window_maximum(reader, to, from, integrand);
  // Samples need only separate the peaks. Nothing is known of the history, while a piece turns
  // once at most unless the tolerance is loose; a window of few pieces may still have a kernel.
  constexpr int in_history = 128;
  constexpr int in_window = 24;
  constexpr double loose = 1e-10;
  const int in_piece = reader.rules().window_tolerance > loose ? 6 : 2;

  PeakSearch<T> search(integrand, from);
  for_each_section(reader.past(), from, to, [&](const T& a, const T& b, bool is_piece) {
    const auto share = static_cast<double>((b - a) / (to - from));
    const int samples =
        is_piece ? std::max(in_piece, static_cast<int>(in_window * share)) : in_history;
    // The history may jump at the ends of its sections, and either limit may be the maximum.
    const T inset = 8 * epsilon<T>() * (abs(a) + abs(b));
    const bool both_sides = !is_piece && 4 * samples * inset < b - a;
    if (both_sides && a > from) search.sample(a + inset);
    for (int k = 1; k < samples; ++k) search.sample(a + (b - a) * k / samples);
    if (both_sides && b < to) search.sample(b - inset);
    search.sample(b);
  });
  return search.finish();
}

}  // namespace rfde::detail
