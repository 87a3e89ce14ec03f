// What is asked of an explicit method.
#pragma once

#include "candidate.hpp"
#include "merit.hpp"

#include <string>

namespace rfde::detail {

/// `accuracy` below 1 gives the errors less weight than the size of the coefficients.
Merit assess_explicit(const Candidate& candidate, double interval, double accuracy = 1);

/// The constraints in words.
std::string describe_explicit_constraints(double interval);

/// Checks the real interval on a grid much finer than that of the constraints.
bool stable_throughout(const Candidate& candidate, double interval);

}  // namespace rfde::detail
