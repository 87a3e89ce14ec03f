// f, linearised at one time.
#pragma once

#include <vector>

namespace rfde::detail {

/// The derivative of f[row] with respect to x[column] at t - delay.
struct JacobianEntry {
  int row;
  int column;
  double delay;
  double value;
  bool is_neutral = false;  ///< It is with respect to x'[column].
};

using JacobianEntries = std::vector<JacobianEntry>;

}  // namespace rfde::detail
