// Integrals of a function of one variable.
#pragma once

#include <rfde/detail/past/window.hpp>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>

#include <algorithm>

namespace rfde::detail {

/// The relative error that the rounding of an integrand and of a rule's sum leaves.
template <class T>
T integral_rounding() {
  return 64 * epsilon<T>();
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

}  // namespace rfde::detail
