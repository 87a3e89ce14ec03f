// One step on a linear equation, for a solution that grows by the factor w = 1/ζ in each step.
//
// The unknowns are y at the start of the step and each hK_j. Values of the previous step are ζ
// times those of this one, so w is a root of the recurrence where a determinant in ζ vanishes.
#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <utility>
#include <vector>

namespace rfde {
class Method;
}

namespace rfde::detail {

/// A row of the tableau at one α, as a linear form (now + ζ before) in the unknowns.
template <class Real>
struct LinearForm {
  std::vector<Real> now, before;

  /// equation −= factor × this form.
  template <class Scalar>
  void subtract_from(Scalar* equation, const Scalar& factor, const Scalar& zeta) const {
    const Scalar delayed = factor * zeta;
    for (std::size_t j = 0; j < now.size(); ++j) {
      equation[j] -= factor * now[j] + delayed * before[j];
    }
  }
};

/// Row `row` of the method (the stages from 0, then the solution) at α.
LinearForm<double> linear_form(const Method& method, int row, double alpha);
std::vector<double> abscissae(const Method& method);

template <class Real>
Real conjugate(const Real& x) {
  return x;
}
template <class Real>
std::complex<Real> conjugate(const std::complex<Real>& x) {
  return {x.real(), -x.imag()};
}
template <class Real>
Real squared_modulus(const Real& x) {
  return x * x;
}
template <class Real>
Real squared_modulus(const std::complex<Real>& x) {
  return x.real() * x.real() + x.imag() * x.imag();
}

/// Destroys the n × n matrix, which is stored by rows.
template <class Scalar>
Scalar determinant(std::vector<Scalar>& matrix, std::size_t n) {
  Scalar product(1);
  for (std::size_t k = 0; k < n; ++k) {
    Scalar* const top = &matrix[k * n];
    Scalar* pivot = top;
    for (Scalar* row = top + n; row != matrix.data() + n * n; row += n) {
      if (squared_modulus(row[k]) > squared_modulus(pivot[k])) pivot = row;
    }
    if (squared_modulus(pivot[k]) == 0) return Scalar(0);
    if (pivot != top) {
      for (std::size_t j = k; j < n; ++j) std::swap(top[j], pivot[j]);
      product = -product;
    }
    product *= top[k];
    const Scalar inverse = conjugate(top[k]) / squared_modulus(top[k]);
    for (Scalar* row = top + n; row != matrix.data() + n * n; row += n) {
      const Scalar factor = row[k] * inverse;
      for (std::size_t j = k + 1; j < n; ++j) row[j] -= factor * top[j];
    }
  }
  return product;
}

/// The determinant of the step's equations. `stage(i, equation)` subtracts hf of stage i from its
/// equation; with `reuse` the first stage is the last of the previous step instead.
template <class Scalar, class Real, class Stage>
Scalar step_determinant(const LinearForm<Real>& solution, bool reuse, const Scalar& zeta,
                        const Stage& stage) {
  const std::size_t n = solution.now.size();
  std::vector<Scalar> matrix(n * n, Scalar(0));
  for (std::size_t i = 0; i < n; ++i) matrix[i * n + i] = Scalar(1);
  solution.subtract_from(matrix.data(), zeta, zeta);
  if (reuse) matrix[2 * n - 1] -= zeta;
  for (std::size_t i = reuse ? 1 : 0; i + 1 < n; ++i) stage(i, &matrix[(i + 1) * n]);
  return determinant(matrix, n);
}

/// The Schur-Cohn test: true if Σ p_j w^-j = 0 has all its roots in |w| < 1.
template <class Scalar>
bool roots_inside(std::vector<Scalar> p) {
  for (std::size_t n = p.size() - 1; n > 0; --n) {
    const Scalar reflection = p[n] * p[0] / squared_modulus(p[0]);
    if (!(squared_modulus(reflection) < 1)) return false;
    for (std::size_t low = 0, high = n; low <= high; ++low, --high) {
      const Scalar old_low = p[low];
      p[low] -= reflection * conjugate(p[high]);
      if (low != high) p[high] -= reflection * conjugate(old_low);
    }
  }
  return true;
}

}  // namespace rfde::detail
