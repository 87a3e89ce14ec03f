#include "candidate.hpp"

#include <rfde/detail/method/ratio_rules.hpp>

#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rfde::detail {
namespace {

/// How many moments beyond the conditions an explicit solution's row follows inside the step. That
/// makes the dense output far more accurate. In the stages it would only make the weights large.
constexpr int dense_moments = 2;

int null_space_size(const Family& family) { return 2 * family.stages + 1 - family.order; }

}  // namespace

int Candidate::parameter_count(const Family& family) {
  const auto [stages, order, implicit] = family;
  int count = stages - 1;
  if (implicit) return count + std::max(order, stages) * null_space_size(family);
  for (int row = 1; row <= stages; ++row)
    count += stages + 1 + row - (row < stages ? order - 1 : order);
  return count;
}

int Candidate::nodal_parameter_count(const Family& family) {
  return family.stages - 1 + family.stages * null_space_size(family);
}

Candidate::Candidate(const Family& family, const std::vector<double>& parameters)
    : family_(family),
      c_(parameters.begin(), parameters.begin() + stages() - 1),
      rows_(stages() + 1) {
  const double* next = parameters.data() + c_.size();
  if (is_implicit()) {
    c_.push_back(1);
    const Eigen::MatrixXd null_space = span_row(stages(), 0);
    const Eigen::Index free = null_space.cols();
    const Eigen::Index shapes = free == 0 ? 0 : (std::ssize(parameters) - stages() + 1) / free;
    rows_.back().deviations = null_space * Eigen::MatrixXd::Map(next, free, shapes);
    return;
  }
  c_.insert(c_.begin(), 0);
  for (int row = 1; row <= stages(); ++row) {
    const int free = slopes(row) - conditions(row);
    const Eigen::MatrixXd null_space =
        span_row(row, row < stages() ? 0 : std::clamp(free - 1, 0, dense_moments));
    // Parameters of zero give the smallest weights, which is where the search begins.
    const Eigen::VectorXd followed_end = weights(row, end(row));
    rows_[row].deviations = null_space * (Eigen::Map<const Eigen::VectorXd>(next, free) -
                                          null_space.transpose() * followed_end);
    next += free;
  }
}

Eigen::MatrixXd Candidate::span_row(int row, int extra_moments) {
  const int count = slopes(row);
  const int followed = conditions(row) + extra_moments;
  const Eigen::HouseholderQR<Eigen::MatrixXd> qr(moments(row, followed));
  RowSpace& space = rows_[row];
  space.basis = qr.householderQ() * Eigen::MatrixXd::Identity(count, followed);
  space.triangle = qr.matrixQR().topRows(followed);

  // The null space gets a basis that is a smooth function of the abscissae: the projections of
  // the mean slope and of the last slopes, made orthonormal.
  const auto met = space.basis.leftCols(conditions(row));
  Eigen::MatrixXd null_space(count, count - conditions(row));
  for (int k = 0; k < null_space.cols(); ++k) {
    Eigen::VectorXd column = Eigen::VectorXd::Unit(count, k == 0 ? 0 : count - k);
    column -= met * (met.transpose() * column);
    column -= null_space.leftCols(k) * (null_space.leftCols(k).transpose() * column);
    null_space.col(k) = column.normalized();
  }
  return null_space;
}

double Candidate::shape(int row, int column, double alpha) const {
  if (!is_implicit()) return alpha / end(row);
  if (column < stages()) {
    double value = alpha / c_[column];
    for (int j = 0; j < stages(); ++j)
      value *= j == column ? 1 : (alpha - c_[j]) / (c_[column] - c_[j]);
    return value;
  }
  // The factors of 4 give it a size near 1, as for Chebyshev's polynomials.
  double value = alpha;
  for (const double abscissa : c_) value *= 4 * (alpha - abscissa);
  for (int k = stages(); k < column; ++k) value *= 2 * alpha - 1;
  return value;
}

Eigen::MatrixXd Candidate::moments(int row, int powers, double ratio) const {
  Eigen::MatrixXd result(slopes(row), powers);
  for (int j = 0; j < slopes(row); ++j) {
    for (int k = 0; k < powers; ++k) result(j, k) = moment(c_, j, k, ratio);
  }
  return result;
}

Eigen::VectorXd Candidate::weights(int row, double alpha) const {
  const RowSpace& space = is_implicit() ? rows_.back() : rows_[row];
  Eigen::VectorXd coordinates(space.triangle.rows());
  double power = 1;
  for (Eigen::Index k = 0; k < coordinates.size(); ++k) {
    power *= alpha;
    const double known = space.triangle.col(k).head(k).dot(coordinates.head(k));
    coordinates[k] = (power / static_cast<double>(k + 1) - known) / space.triangle(k, k);
  }
  Eigen::VectorXd result = space.basis.leftCols(coordinates.size()) * coordinates;
  for (int k = 0; k < space.deviations.cols(); ++k)
    result += shape(row, k, alpha) * space.deviations.col(k);
  return result;
}

Eigen::MatrixXd Candidate::ends(double ratio) const {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(stages() + 1, slopes(stages()));
  RatioRule rule;
  for (int row = is_implicit() ? 0 : 1; row <= stages(); ++row) {
    Eigen::VectorXd w = weights(row, end(row));
    if (ratio != 1) {
      std::vector<int> used(slopes(row));
      std::iota(used.begin(), used.end(), 0);
      if (row == 0 || !is_implicit()) rule = ratio_rule(c_, used, conditions(row), ratio);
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
