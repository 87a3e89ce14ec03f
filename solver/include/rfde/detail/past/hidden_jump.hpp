// Finds a jump of an integrand between the end of a panel and its outermost node, where no rule
// without a node at the end can see it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace rfde::detail {

/// The most that such a jump adds to the integral. `outermost` holds g at the three nodes nearest
/// to `end`, of which the first is at `end + gap`. The stretch `harmless` is left out, since g may
/// well jump at the end itself.
template <class T, class G>
T hidden_jump(const G& g, const T& end, const T& gap, const T& harmless,
              const std::array<T, 3>& outermost) {
  using std::abs, std::isfinite;
  if (!(2 * harmless < abs(gap))) return 0;
  const T change = abs(g(gap > 0 ? T(end + harmless) : T(end - harmless)) - outermost[0]);
  // These nodes span some fifteen times the gap.
  const T usual = abs(outermost[0] - outermost[1]) + abs(outermost[1] - outermost[2]);
  return change > usual && isfinite(change) ? T(change * abs(gap)) : T(0);
}

}  // namespace rfde::detail
