// A local minimum of a merit under its constraints.
#pragma once

#include "merit.hpp"

#include <functional>
#include <vector>

namespace rfde::detail {

using MeritFunction = std::function<Merit(const std::vector<double>&)>;

/// Minimises the objective plus `penalty` times the squared violations of the constraints, over
/// the parameters from `first` on. A large penalty ends just inside the constraints.
void minimise(const MeritFunction& merit, double penalty, int first,
              std::vector<double>& parameters);

}  // namespace rfde::detail
