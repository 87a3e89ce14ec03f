// The boundary of a set that is known only through a test of membership.
#pragma once

#include <rfde/analysis.hpp>

#include <functional>
#include <vector>

namespace rfde::detail {

using Membership = std::function<bool(double x, double y)>;

/// The closed boundaries of the parts of the set that lie around the origin. `scale` is the size
/// of the finest features there, and `cells` the number of grid cells along each axis.
std::vector<Curve> trace_boundary(const Membership& inside, double scale, int cells);

}  // namespace rfde::detail
