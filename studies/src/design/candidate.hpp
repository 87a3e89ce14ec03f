// A method in floating point, as a function of its free parameters.
#pragma once

#include <Eigen/Core>

#include <vector>

namespace rfde::detail {

/// With c₁ = 0 and distinct abscissae, the conditions for order p and stage order p - 1 are linear
/// in each row's weights. The parameters are the other abscissae, and then, row by row, the
/// coordinates of the weights at the row's end in the null space of those conditions.
/// Rows and slopes are numbered as in MethodData.
class Candidate {
 public:
  Candidate(int stages, int order, const std::vector<double>& parameters);

  static int parameter_count(int stages, int order);

  [[nodiscard]] int stages() const { return static_cast<int>(c_.size()); }
  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] const std::vector<double>& c() const { return c_; }
  [[nodiscard]] int slopes(int row) const { return stages() + 1 + row; }
  [[nodiscard]] int conditions(int row) const { return row < stages() ? order_ - 1 : order_; }
  [[nodiscard]] double end(int row) const { return row < stages() ? c_[row] : 1; }

  /// A row for each slope and a column for each power.
  [[nodiscard]] Eigen::MatrixXd moments(int row, int powers, double ratio = 1) const;

  /// A row's weights at α. They meet the conditions everywhere.
  [[nodiscard]] Eigen::VectorXd weights(int row, double alpha) const;

  /// All rows' weights at their ends, after a change of the step by `ratio`.
  [[nodiscard]] Eigen::MatrixXd ends(double ratio = 1) const;

 private:
  struct RowSpace {
    Eigen::MatrixXd basis;      ///< Orthonormal; column k annihilates the powers below k.
    Eigen::MatrixXd triangle;   ///< moments = basis × triangle, for the powers that are followed.
    Eigen::VectorXd deviation;  ///< The parameters, as weights.
  };

  std::vector<double> c_;
  int order_;
  std::vector<RowSpace> rows_;
};

}  // namespace rfde::detail
