#include <rfde/detail/method/ratio_rules.hpp>

#include "private_eigen.hpp"

#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rfde::detail {
namespace {

/// After a cut, the previous step reaches far back. Its slopes say less the further away they are.
double trust(const std::vector<double>& c, int slope, double ratio) {
  const double moved = std::abs(moment(c, slope, 2, ratio)) + 1;
  const double usual = std::abs(moment(c, slope, 2, 1.0)) + 1;
  return std::pow(std::min(1.0, usual / moved), 3);
}

/// A row for each slope and a column for each power, with the slopes scaled by their trust.
Eigen::MatrixXd trusted_moments(const std::vector<double>& c, const std::vector<int>& slopes,
                                int powers, double ratio, Eigen::VectorXd& scale) {
  const auto count = static_cast<Eigen::Index>(slopes.size());
  Eigen::MatrixXd moments(count, powers);
  scale.resize(count);
  for (Eigen::Index j = 0; j < count; ++j) {
    scale[j] = trust(c, slopes[j], ratio);
    for (int k = 0; k < powers; ++k) moments(j, k) = scale[j] * moment(c, slopes[j], k, ratio);
  }
  return moments;
}

Columns columns_of(const Eigen::MatrixXd& matrix) {
  Columns columns;
  for (const auto& column : matrix.colwise()) columns.emplace_back(column.begin(), column.end());
  return columns;
}

}  // namespace

RatioRule ratio_rule(const std::vector<double>& c, const std::vector<int>& slopes, int conditions,
                     double ratio) {
  constexpr int spare = 3;
  const int kept = conditions + (static_cast<int>(slopes.size()) >= conditions + spare ? 1 : 0);
  Eigen::VectorXd damping;
  const Eigen::MatrixXd moments = trusted_moments(c, slopes, kept, ratio, damping);
  const Eigen::MatrixXd inverse = moments.completeOrthogonalDecomposition().pseudoInverse();
  return {{damping.begin(), damping.end()}, columns_of(damping.asDiagonal() * inverse.transpose())};
}

Columns null_rules(const std::vector<double>& c, int order, int count, double ratio) {
  std::vector<int> slopes(2 * c.size() + 2);
  std::iota(slopes.begin(), slopes.end(), 0);
  count = std::clamp(static_cast<int>(slopes.size()) - order, 0, count);
  if (count == 0) return {};
  Eigen::VectorXd scale;
  const Eigen::MatrixXd moments = trusted_moments(c, slopes, order + count, ratio, scale);
  const Eigen::MatrixXd basis = moments.householderQr().householderQ();
  return columns_of((scale.asDiagonal() * basis.middleCols(order, count)).colwise().normalized());
}

}  // namespace rfde::detail
