// The irrational functions of a method file.
#include "method/polynomial.hpp"

namespace rfde::detail::inline language {

Wide apply_in_wide(Op op, const Wide& a, const Wide& b) {
  // Larger arguments have no use in a tableau, and reducing them takes very long.
  const bool is_root_or_logarithm = op == Op::sqrt || (op >= Op::log && op <= Op::log10);
  const bool too_large = !is_root_or_logarithm && abs(op == Op::power ? b : a) > 1e4;
  if (too_large || (op == Op::power && a < 0)) return std::numeric_limits<Wide>::quiet_NaN();
  try {
    return apply_elementary(op, a, b);
  } catch (const std::exception&) {
    return std::numeric_limits<Wide>::quiet_NaN();
  }
}

}  // namespace rfde::detail::inline language
