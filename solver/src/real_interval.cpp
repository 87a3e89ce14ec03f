// Step control needs only a few digits of the interval, and cannot wait for the exact analysis.
#include "private_eigen.hpp"

#include <rfde/detail/method/stability_limit.hpp>
#include <rfde/detail/method/table.hpp>

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace rfde::detail {
namespace {

/// Whether a step of x' = λx with hλ = z lets no solution grow. It maps x, and h times the mean
/// slope and the K of the step before, to the same.
bool is_stable(const Table<double>& table, double z) {
  constexpr double rounding = 1e-9;
  const int s = table.stages;
  Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(s + 2, table.slopes());
  slopes.block(1, 0, s + 1, s + 1).setIdentity();
  Eigen::MatrixXd map(s + 2, s + 2);
  for (int i = 0; i <= s; ++i) {
    Eigen::VectorXd value = Eigen::VectorXd::Zero(s + 2);
    for (const int j : table.used[i]) value += table.end(i)[j] * slopes.col(j);
    if (i == s) map.col(1) = value;
    value[0] += 1;
    if (i == s) map.col(0) = value;
    if (i < s) map.col(i + 2) = slopes.col(s + 1 + i) = z * value;
  }
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(map, false);
  return solver.info() == Eigen::Success &&
         solver.eigenvalues().cwiseAbs().maxCoeff() <= 1 + rounding;
}

}  // namespace

RealInterval::RealInterval(const MethodData& method) : length(method.prepared.real_interval) {
  if (length > 0) return;
  constexpr double stride = 0.04;
  constexpr int bisections = 24;
  // No explicit method of s stages has an interval longer than a few times s².
  const double longest = 4.0 * method.stages * method.stages;
  const auto& table = method.cached<Table<double>>();
  double beyond = stride;
  for (; beyond < longest && is_stable(table, -beyond); beyond += stride * std::max(1.0, beyond))
    length = beyond;
  for (int k = 0; k < bisections; ++k) {
    const double middle = (length + beyond) / 2;
    (is_stable(table, -middle) ? length : beyond) = middle;
  }
}

}  // namespace rfde::detail
