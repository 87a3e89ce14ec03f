// What the search minimises, and the stability that it must keep.
#pragma once

#include "candidate.hpp"

#include <string>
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

/// `accuracy` below 1 gives the errors less weight than the size of the coefficients.
Merit assess(const Candidate& candidate, double interval, double accuracy = 1);

/// The constraints in words.
std::string describe_constraints(double interval);

/// Checks the real interval on a grid much finer than that of the constraints.
bool stable_throughout(const Candidate& candidate, double interval);

}  // namespace rfde::detail
