// What is asked of an implicit method.
#pragma once

#include "candidate.hpp"
#include "merit.hpp"

#include <rfde/method.hpp>

#include <string>

namespace rfde::detail {

/// The stability without a delay, with the size of the weights as the objective. `damping` is the
/// most that the spectral radius at infinity may be. A `focus` below 1 makes light of the slight
/// growth near the origin, which confines the search to a narrow valley.
Merit assess_stability(const Candidate& candidate, double damping, double focus);

/// That, and the stability with a delay, and the errors.
Merit assess_implicit(const Candidate& candidate, double damping, double focus);

/// The constraints in words.
std::string describe_implicit_constraints(double damping);

/// The constraints only sample. This checks the finished method by the analysis.
bool is_as_stable_as_asked(const Method& method);

/// Checks the matrix A for every ratio of steps that the solver uses.
bool splits_well(const Candidate& candidate);

}  // namespace rfde::detail
