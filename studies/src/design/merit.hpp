// What a search minimises, and the constraints that it must keep.
#pragma once

#include <vector>

namespace rfde::detail {

struct Merit {
  /// The logarithm of a mean error on test equations.
  double objective = 0;
  /// The objective's Hessian is about JᵀJ, where J is the Jacobian of these.
  std::vector<double> residuals;
  /// All must be at most 0.
  std::vector<double> constraints;
};

}  // namespace rfde::detail
