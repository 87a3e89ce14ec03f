#include "candidate.hpp"

#include <rfde/detail/method/ratio_rules.hpp>

#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rfde::detail {
namespace {

/// How many moments beyond the conditions the solution's row follows inside the step. That makes
/// the dense output far more accurate. In the stages it would only make the weights large.
constexpr int extra_moments = 2;

}  // namespace

int Candidate::parameter_count(int stages, int order) {
  int count = stages - 1;
  for (int row = 1; row <= stages; ++row)
    count += stages + 1 + row - (row < stages ? order - 1 : order);
  return count;
}

Candidate::Candidate(int stages, int order, const std::vector<double>& parameters)
    : c_(stages, 0.0), order_(order), rows_(stages + 1) {
  const double* next = parameters.data();
  for (int i = 1; i < stages; ++i) c_[i] = *next++;
  for (int row = 1; row <= stages; ++row) {
    const int count = slopes(row);
    const int free = count - conditions(row);
    const int followed =
        conditions(row) + (row < stages ? 0 : std::clamp(free - 1, 0, extra_moments));
    const Eigen::HouseholderQR<Eigen::MatrixXd> qr(moments(row, followed));
    RowSpace& space = rows_[row];
    space.basis = qr.householderQ() * Eigen::MatrixXd::Identity(count, followed);
    space.triangle = qr.matrixQR().topRows(followed);

    // The null space gets a basis that is a smooth function of the abscissae: the projections of
    // the mean slope and of the last slopes, made orthonormal.
    const auto met = space.basis.leftCols(conditions(row));
    Eigen::MatrixXd null_space(count, free);
    for (int k = 0; k < free; ++k) {
      Eigen::VectorXd column = Eigen::VectorXd::Unit(count, k == 0 ? 0 : count - k);
      column -= met * (met.transpose() * column);
      column -= null_space.leftCols(k) * (null_space.leftCols(k).transpose() * column);
      null_space.col(k) = column.normalized();
    }

    // Parameters of zero give the smallest weights, which is where the search begins.
    space.deviation = Eigen::VectorXd::Zero(count);
    const Eigen::VectorXd followed_end = weights(row, end(row));
    space.deviation = null_space * (Eigen::Map<const Eigen::VectorXd>(next, free) -
                                    null_space.transpose() * followed_end);
    next += free;
  }
}

Eigen::MatrixXd Candidate::moments(int row, int powers, double ratio) const {
  Eigen::MatrixXd result(slopes(row), powers);
  for (int j = 0; j < slopes(row); ++j) {
    for (int k = 0; k < powers; ++k) result(j, k) = moment(c_, j, k, ratio);
  }
  return result;
}

Eigen::VectorXd Candidate::weights(int row, double alpha) const {
  const RowSpace& space = rows_[row];
  Eigen::VectorXd coordinates(space.triangle.rows());
  double power = 1;
  for (Eigen::Index k = 0; k < coordinates.size(); ++k) {
    power *= alpha;
    const double known = space.triangle.col(k).head(k).dot(coordinates.head(k));
    coordinates[k] = (power / static_cast<double>(k + 1) - known) / space.triangle(k, k);
  }
  return space.basis.leftCols(coordinates.size()) * coordinates +
         alpha / end(row) * space.deviation;
}

Eigen::MatrixXd Candidate::ends(double ratio) const {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(stages() + 1, slopes(stages()));
  for (int row = 1; row <= stages(); ++row) {
    Eigen::VectorXd w = weights(row, end(row));
    if (ratio != 1) {
      std::vector<int> used(slopes(row));
      std::iota(used.begin(), used.end(), 0);
      const RatioRule rule = ratio_rule(c_, used, conditions(row), ratio);
      const auto kept = static_cast<int>(rule.correctors.size());
      const Eigen::VectorXd wanted = moments(row, kept).transpose() * w;
      w = w.cwiseProduct(Eigen::VectorXd::Map(rule.damping.data(), w.size()));
      const Eigen::VectorXd lacking = wanted - moments(row, kept, ratio).transpose() * w;
      for (int k = 0; k < kept; ++k)
        w += lacking[k] * Eigen::VectorXd::Map(rule.correctors[k].data(), w.size());
    }
    result.row(row).head(w.size()) = w.transpose();
  }
  return result;
}

}  // namespace rfde::detail
