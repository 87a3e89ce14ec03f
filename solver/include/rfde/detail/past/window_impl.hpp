// Splits a window into sections on which x is smooth, and integrates or searches each.
#pragma once

#include <rfde/detail/past/peak_search.hpp>
#include <rfde/detail/past/window.hpp>
#include <rfde/detail/past/window_policy.hpp>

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

template <class T>
T window_integral(Reader<T>& reader, std::size_t lane, T from, T to, Integrand<T> integrand) {
  using std::abs, std::isfinite;
  if (to < from) return -window_integral(reader, lane, to, from, integrand);
  if (from == to) return 0;
  if (has_given_up(reader)) {
    reader.explain(unsettled_integral);
    return not_a_number<T>();
  }
  // Ends that were regular are examined again after so many calls, which costs under 1 %.
  constexpr int calls_on_trust = 512;
  const SectionRule on_pieces = rule_for_pieces(reader);
  const QuadratureAim<T> aim =
      quadrature_aim<T>(reader.rules().window_tolerance, std::max(abs(from), abs(to)), to - from);
  Integral<T> integral{};
  for (bool examine = --reader.trust_in_ends(lane) < 0;; examine = true) {
    Quadrature<T> quadrature(integrand, from, to, aim);
    if (examine) {
      const bool singular = quadrature.examine_ends();
      reader.trust_in_ends(lane) = singular ? 0 : calls_on_trust;
    }
    for_each_section(reader.past(), from, to, [&](const T& a, const T& b, bool is_piece) {
      quadrature.add(a, b, is_piece ? on_pieces : SectionRule::kronrod31);
    });
    const int earlier = integral.bisections;
    integral = quadrature.finish([&] { return negligible_integral<T>(reader, to - from); });
    integral.bisections += earlier;
    if (examine || (integral.settled && isfinite(integral.value))) break;
  }
  if (integral.diverges) reader.explain(divergent_integral);
  account_for(reader, integral);
  return integral.value;
}

template <class T>
T window_maximum(Reader<T>& reader, std::size_t lane, T from, T to, Integrand<T> integrand) {
  using std::abs;
  if (to < from) return window_maximum(reader, lane, to, from, integrand);
  PeakSearch<T> search(integrand, from);
  for_each_section(reader.past(), from, to, [&](const T& a, const T& b, bool is_piece) {
    const auto share = static_cast<double>((b - a) / (to - from));
    // The history may jump at the ends of its sections.
    search.cover(b, peak_samples(reader.rules().window_tolerance, share, is_piece),
                 !is_piece && a > from, !is_piece && b < to, abs(a) + abs(b));
  });
  return search.finish();
}

}  // namespace rfde::detail
