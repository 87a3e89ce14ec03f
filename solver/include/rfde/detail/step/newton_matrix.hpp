// The linear algebra of Newton's method for the stages.
#pragma once

#include <rfde/detail/method/stage_split.hpp>
#include <rfde/detail/step/jacobian_entry.hpp>

#include <cstddef>
#include <memory>
#include <span>

namespace rfde::detail {

/// It is in double for a solve of any type: the residuals are exact, so its rounding only costs a
/// wider type a few more iterations. The library holds it, and no program compiles Eigen's LU.
class NewtonMatrix {
 public:
  /// Rough times, in units of an evaluation of an f with these Jacobians.
  struct Costs {
    double factorise = 0;
    double solve = 0;
    double factorise_whole = 0;  ///< If the stages were solved as one system.
  };

  explicit NewtonMatrix(std::ptrdiff_t dimension);
  ~NewtonMatrix();

  /// With one Jacobian, the system is split by the eigenvalues of A, and reads with a delay enter
  /// approximately. With one for each stage it is exact, and is solved as a whole.
  /// False if it is singular.
  bool factorise(const StageSplit& split, double h, std::span<const JacobianEntries> jacobians);

  /// Turns the residuals of the slopes, a row for each stage, into their corrections.
  void solve(double* rows);

  /// Applies (I - λhJ)⁻¹ to one row, where λ is the split's first eigenvalue.
  void filter(double* row);

  /// Whether reads inside the step make the split system a poor stand-in for the whole one.
  [[nodiscard]] bool misfits() const;
  [[nodiscard]] const Costs& costs() const;

 private:
  class Systems;
  std::unique_ptr<Systems> systems_;
};

/// out = matrix · in, for `count` rows of that length, and a square matrix given row by row.
void mix_rows(const double* matrix, int count, std::ptrdiff_t length, const double* in,
              double* out);

}  // namespace rfde::detail
