// Small least-squares problems in Wide. Eigen's decompositions take too long to compile for it.
#pragma once

#include <rfde/detail/method/tableau.hpp>

namespace rfde::detail {

using WideVector = std::vector<Wide>;

Wide dot(const WideVector& a, const WideVector& b);
/// sum += factor × term.
void add_scaled(WideVector& sum, const Wide& factor, const WideVector& term);

/// For the conditions rows[i] · x = targets[i].
class LeastSquares {
 public:
  /// Directions in which all rows are shorter than `threshold` count as free.
  LeastSquares(std::vector<WideVector> rows, const Wide& threshold);

  /// The shortest x with the least sum of squared residuals.
  [[nodiscard]] WideVector solve(const WideVector& targets) const;
  /// The part of a vector that lies in the free directions.
  [[nodiscard]] WideVector free_part(WideVector vector) const;

 private:
  std::size_t unknowns_;
  /// Orthonormal vectors, and their preimages: the rows map sources_[k] to images_[k].
  std::vector<WideVector> images_, sources_;
  std::vector<WideVector> basis_;  ///< Orthonormal, of the directions that are not free.
};

}  // namespace rfde::detail
