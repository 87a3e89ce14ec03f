// The boundary of a set that is known only through a test of membership.
#pragma once

#include <rfde/analysis.hpp>

#include <functional>
#include <vector>

namespace rfde::detail {

using Membership = std::function<bool(double x, double y)>;

/// The closed boundaries of the parts of the set that lie around the origin. `scale` is the size
/// of the finest features there, and `cells` the number of grid cells along each axis. With a
/// finite `cut`, they are those of all that lies in the square [-cut, cut]².
std::vector<Curve> trace_boundary(const Membership& inside, double scale, int cells, double cut);

}  // namespace rfde::detail
