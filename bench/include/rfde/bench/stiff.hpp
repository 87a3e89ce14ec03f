// The stiff problems, as model files: f is interpreted, and its Jacobian is exact.
#pragma once

#include <rfde/bench/case.hpp>

#include <string>
#include <vector>

namespace rfde::bench {

inline constexpr Target stiff_target{1e-7, "1e-7"};

/// Those of the reference catalogue, and the models of bench/models.
const std::vector<std::string>& stiff_problems();

/// With no method named, at the times at which an outside solver is measured.
Runner stiff_solver(const std::string& problem);

/// Reaction and diffusion on so many points. A run that measures gives its memory too.
Runner diffusion_solver(int points);

}  // namespace rfde::bench
