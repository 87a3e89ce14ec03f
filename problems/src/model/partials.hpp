// The derivatives of the functions of numbers.
#pragma once

#include "language/operations.hpp"

#include <utility>

namespace rfde::detail::inline language {

/// Whether the operation is constant between its jumps.
inline bool is_flat(Op op) { return is_comparison(op) || (op >= Op::sign && op <= Op::ceil); }

/// With respect to a and to b, where `value` is op(a, b). At a kink, those of the piece that gave
/// the value.
std::pair<double, double> partials(Op op, double a, double b, double value);

}  // namespace rfde::detail::inline language
