// Integrals and maxima over a window of the past.
#pragma once

#include <rfde/detail/reader.hpp>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace rfde::detail {

/// Calls visit(a, b, is_piece) for the smooth sections of [from, to], in ascending order.
template <class T, class Visit>
void for_each_section(const Reader<T>& reader, T from, const T& to, const Visit& visit) {
  const auto visit_until = [&](const T& end, bool is_piece) {
    const T stop = std::min(end, to);
    if (!(from < stop)) return;
    visit(from, stop, is_piece);
    from = stop;
  };
  const Pieces<T>& pieces = reader.record.pieces;
  if (from < pieces.first_time()) {
    for (const T& split : reader.history_splits) visit_until(split, false);
    visit_until(pieces.first_time(), false);
  }
  if (from < to && from < pieces.last_time()) {
    for (Index i = pieces.find(from); i < pieces.front() && from < to; ++i) {
      visit_until(pieces.knots()[i + 1].t, true);
    }
  }
  visit_until(to, true);
}

/// Boost's rule with its own bisection measures the error against the integral, and so never
/// settles where that is zero. This one measures it against the integral of the magnitude.
template <unsigned Points, class T>
T checked_integral(const Integrand<T>& g, const T& from, const T& to, const T& tolerance,
                   T& allowed, int& panels) {
  const T middle = (from + to) / 2;
  const T half = (to - from) / 2;
  T error = 0;
  T size = 0;
  const T sum = boost::math::quadrature::gauss_kronrod<T, Points>::integrate(
      [&](const T& u) { return g(middle + half * u); }, T(-1), T(1), 0, T(0), &error, &size);
  allowed = std::max(allowed, T(tolerance * size * half));
  if (!(error * half > allowed) || --panels < 0 || !(from < middle && middle < to)) {
    return sum * half;
  }
  const T left = checked_integral<Points>(g, from, middle, tolerance, allowed, panels);
  return left + checked_integral<Points>(g, middle, to, tolerance, allowed, panels);
}

template <unsigned Points, class T>
T gauss_integral(const Integrand<T>& g, const T& from, const T& to) {
  const T middle = (from + to) / 2;
  const T half = (to - from) / 2;
  return half * boost::math::quadrature::gauss<T, Points>::integrate(
                    [&](const T& u) { return g(middle + half * u); });
}

/// With fixed steps a Gauss rule on each piece has more than the method's order. Adaptive steps
/// follow the solution and may be long for the integrand's kernel, so there each part is checked.
template <class T>
T Reader<T>::integral(T from, T to, Integrand<T> integrand) const {
  if (to < from) return -integral(to, from, integrand);
  const T tolerance = std::max(T(window_tolerance), T(64 * std::numeric_limits<T>::epsilon()));
  const int degree = record.pieces.degree();
  T sum = 0;
  T allowed = 0;
  for_each_section(*this, from, to, [&](const T& a, const T& b, bool is_piece) {
    int panels = 2000;
    if (!is_piece) {
      sum += checked_integral<31>(integrand, a, b, tolerance, allowed, panels);
    } else if (window_tolerance > 0 || degree > 12) {
      sum += checked_integral<15>(integrand, a, b, tolerance, allowed, panels);
    } else {
      sum += degree <= 6 ? gauss_integral<4>(integrand, a, b) : gauss_integral<7>(integrand, a, b);
    }
  });
  return sum;
}

/// Finds the maximum of a function from samples in ascending order, by refining each local maximum
/// of the samples. The ends of the window count as such if the function rises away from them.
template <class T>
class PeakSearch {
 public:
  PeakSearch(const Integrand<T>& g, const T& from)
      : g_(g), before_(from), last_(from), value_(g(from)), best_(value_) {}

  void sample(const T& s) {
    const T value = g_(s);
    keep(value);
    if (rising_ && value < value_ && (before_ < last_ || rises(last_, value_, s)))
      refine(before_, s);
    rising_ = value >= value_;
    before_ = last_;
    last_ = s;
    value_ = value;
  }

  T finish() {
    if (rising_ && before_ < last_ && rises(last_, value_, before_)) refine(before_, last_);
    return best_;
  }

 private:
  void keep(const T& value) {
    using std::isnan;
    if (value > best_ || isnan(value)) best_ = value;
  }

  /// A peak closer to the end than this probe is higher than the end by rounding only.
  [[nodiscard]] bool rises(const T& end, const T& value, const T& towards) const {
    using std::sqrt;
    return g_(end + (towards - end) * 8 * sqrt(std::numeric_limits<T>::epsilon())) >= value;
  }

  void refine(const T& a, const T& b) {
    const auto lowered = [&](const T& u) { return T(-g_(a + (b - a) * u)); };
    std::uintmax_t iterations = 200;
    keep(-boost::math::tools::brent_find_minima(lowered, T(0), T(1),
                                                std::numeric_limits<T>::digits / 2, iterations)
              .second);
  }

  const Integrand<T>& g_;
  T before_;
  T last_;
  T value_;
  T best_;
  bool rising_ = true;
};

template <class T>
T Reader<T>::maximum(T from, T to, Integrand<T> integrand) const {
  using std::abs;
  if (to < from) return maximum(to, from, integrand);
  PeakSearch<T> search(integrand, from);
  for_each_section(*this, from, to, [&](const T& a, const T& b, bool is_piece) {
    // The looser the tolerance, the more x may turn within a piece.
    const int least = window_tolerance > 1e-10 ? 6 : 2;
    const auto share = static_cast<double>((b - a) / (to - from));
    const int samples = is_piece ? std::max(least, static_cast<int>(24 * share)) : 128;
    // The history may jump at the ends of its sections, and either limit may be the maximum.
    const T inset = 8 * std::numeric_limits<T>::epsilon() * (abs(a) + abs(b));
    const bool both_sides = !is_piece && 4 * samples * inset < b - a;
    if (both_sides && a > from) search.sample(a + inset);
    for (int k = 1; k < samples; ++k) search.sample(a + (b - a) * k / samples);
    if (both_sides && b < to) search.sample(b - inset);
    search.sample(b);
  });
  return search.finish();
}

}  // namespace rfde::detail
