// From a candidate to exact coefficients.
#pragma once

#include "candidate.hpp"

#include <rfde/method.hpp>

#include <string>

namespace rfde::detail {

/// The abscissae are rounded to multiples of 1 / abscissa_grid.
inline constexpr int abscissa_grid = 1000;

/// Rounds the weights that are free, and solves for the others in rational arithmetic.
Method exact_method(const Candidate& candidate, const std::string& name, const std::string& source);

}  // namespace rfde::detail
