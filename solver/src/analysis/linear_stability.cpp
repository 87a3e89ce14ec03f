// The method on x' = λx.
#if defined(__GNUC__) && !defined(__clang__)
// GCC 12 warns about its own AVX-512 intrinsics, which Eigen's complex kernels use.
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <rfde/analysis.hpp>

#include "../private_eigen.hpp"
#include "characteristic.hpp"
#include "contour.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace rfde {

LinearStability::LinearStability(const Method& method) {
  detail::Characteristic found = detail::characteristic(method);
  characteristic_ = std::move(found.coefficients);
  real_interval_ = found.real_interval;
  imaginary_interval_ = found.imaginary_interval;
  radius_at_infinity_ = found.radius_at_infinity;
  stable_at_infinity_ = found.stable_at_infinity;
  a_stable_ = found.a_stable;
}

std::vector<std::complex<double>> LinearStability::roots(std::complex<double> z) const {
  const auto p = detail::polynomial_at(characteristic_, std::complex<long double>(z), 1.0L);
  const auto n = static_cast<Eigen::Index>(p.size()) - 1;
  Eigen::MatrixXcd companion = Eigen::MatrixXcd::Zero(n, n);
  for (Eigen::Index j = 0; j < n; ++j) {
    companion(0, j) = std::complex<double>(-p[j + 1] / p[0]);
    if (j > 0) companion(j, j - 1) = 1;
  }
  // A companion matrix is in Hessenberg form already.
  Eigen::ComplexSchur<Eigen::MatrixXcd> schur(n);
  schur.computeFromHessenberg(companion, companion, false);
  std::vector<std::complex<double>> all(n);
  for (Eigen::Index j = 0; j < n; ++j) all[j] = schur.matrixT()(j, j);
  std::sort(all.begin(), all.end(), [](auto a, auto b) { return std::norm(a) > std::norm(b); });
  return all;
}

bool LinearStability::is_stable(std::complex<double> z) const {
  constexpr long double radius = 1 + 1e-12L;
  return detail::roots_inside(
      detail::polynomial_at(characteristic_, std::complex<long double>(z), radius));
}

std::vector<Curve> LinearStability::boundary() const {
  const double scale = real_interval_ > 0 ? std::min(real_interval_, 2.0) : 1;
  return detail::trace_boundary(
      [&](double x, double y) {
        return is_stable({x, y});
      },
      scale, stable_at_infinity_ ? 160 : 80, boundary_cut());
}

double LinearStability::boundary_cut() const {
  // Far outside the unstable islands of any method that damps at infinity.
  constexpr double cut = 1000;
  return stable_at_infinity_ ? cut : HUGE_VAL;
}

}  // namespace rfde
