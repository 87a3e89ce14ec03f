// The characteristic polynomial on x' = λx, and what needs more than double precision.
#pragma once

#include "recurrence.hpp"

namespace rfde::detail {

struct Characteristic {
  /// [j][k] multiplies w^-j z^k.
  std::vector<std::vector<long double>> coefficients;
  double real_interval = 0;
  double imaginary_interval = 0;
  double radius_at_infinity = 0;
  bool stable_at_infinity = false;
  bool a_stable = false;
};

Characteristic characteristic(const Method& method);

/// The coefficients of the powers of radius/w, at z.
template <class Real, class Scalar>
std::vector<Scalar> polynomial_at(const std::vector<std::vector<Real>>& coefficients,
                                  const Scalar& z, const Real& radius) {
  std::vector<Scalar> result;
  Real scale(1);
  for (const std::vector<Real>& in_z : coefficients) {
    Scalar sum(0);
    for (auto term = in_z.rbegin(); term != in_z.rend(); ++term) sum = sum * z + *term;
    result.push_back(sum / scale);
    scale *= radius;
  }
  return result;
}

}  // namespace rfde::detail
