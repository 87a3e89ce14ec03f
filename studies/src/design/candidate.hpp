// A method in floating point, as a function of its free parameters.
#pragma once

#include <Eigen/Core>

#include <algorithm>
#include <vector>

namespace rfde::detail {

/// The methods among which a search looks.
struct Family {
  int stages;
  int order;
  bool implicit;
};

/// With distinct abscissae, the order conditions are linear in each row's weights. The parameters
/// are the s - 1 abscissae that are free, and then coordinates in the null space of the conditions.
///
/// An explicit method has c₁ = 0 and the stage order p - 1. Its coordinates are those of the
/// weights at the end of each row.
///
/// An implicit method has c_s = 1, and all its rows are one polynomial of order p. So it is stiffly
/// accurate, and a read inside the step gets what later steps will get. Its coordinates are those
/// of the weights at each abscissa, and then those of the shapes that vanish at all abscissae.
/// The latter may be left out.
///
/// Rows and slopes are numbered as in MethodData.
class Candidate {
 public:
  Candidate(const Family& family, const std::vector<double>& parameters);

  static int parameter_count(const Family& family);
  /// Of an implicit method: those that decide its stability without a delay.
  static int nodal_parameter_count(const Family& family);

  [[nodiscard]] int stages() const { return family_.stages; }
  [[nodiscard]] int order() const { return family_.order; }
  /// Of the weights, as polynomials in α.
  [[nodiscard]] int degree() const { return is_implicit() ? std::max(order(), stages()) : order(); }
  [[nodiscard]] bool is_implicit() const { return family_.implicit; }
  [[nodiscard]] const std::vector<double>& c() const { return c_; }
  [[nodiscard]] int slopes(int row) const {
    return stages() + 1 + (is_implicit() ? stages() : row);
  }
  [[nodiscard]] int conditions(int row) const {
    return row < stages() && !is_implicit() ? order() - 1 : order();
  }
  [[nodiscard]] double end(int row) const { return row < stages() ? c_[row] : 1; }

  /// A row for each slope and a column for each power.
  [[nodiscard]] Eigen::MatrixXd moments(int row, int powers, double ratio = 1) const;

  /// A row's weights at α. They meet the conditions everywhere.
  [[nodiscard]] Eigen::VectorXd weights(int row, double alpha) const;

  /// All rows' weights at their ends, after a change of the step by `ratio`.
  [[nodiscard]] Eigen::MatrixXd ends(double ratio = 1) const;

 private:
  struct RowSpace {
    Eigen::MatrixXd basis;       ///< Orthonormal; column k annihilates the powers below k.
    Eigen::MatrixXd triangle;    ///< moments = basis × triangle, for the powers that are followed.
    Eigen::MatrixXd deviations;  ///< The parameters, as weights: a column for each shape.
  };

  /// Prepares the row, and returns an orthonormal basis of its null space.
  Eigen::MatrixXd span_row(int row, int extra_moments);
  /// The polynomial in α with which a column of the deviations enters.
  [[nodiscard]] double shape(int row, int column, double alpha) const;

  Family family_;
  std::vector<double> c_;
  std::vector<RowSpace> rows_;
};

}  // namespace rfde::detail
