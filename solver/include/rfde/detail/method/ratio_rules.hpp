// The linear algebra of a step change. Double precision is enough: see ladder.hpp.
#pragma once

#include <vector>

namespace rfde::detail {

/// What slope j gives for x'(σ + τh) = τ^power, if the previous step was h / ratio long. Slope
/// 2s + 1 is f at the end of the step.
template <class T>
T moment(const std::vector<T>& c, int slope, int power, const T& ratio) {
  const int s = static_cast<int>(c.size());
  if (slope > 2 * s) return T(1);
  const T node = slope == 0   ? T(-1 / ratio)
                 : slope <= s ? T((c[slope - 1] - 1) / ratio)
                              : c[slope - s - 1];
  T result = slope == 0 ? T(1) / (power + 1) : T(1);
  for (int k = 0; k < power; ++k) result *= node;
  return result;
}

/// The columns of a matrix with a row for each slope. Eigen's own memory stays inside the library.
using Columns = std::vector<std::vector<double>>;

/// How a row's weights w follow a change of the step. The new weights are `damping` times w, plus
/// each of the `correctors` times what that leaves missing from the same moment of w.
struct RatioRule {
  std::vector<double> damping;
  Columns correctors;
};

/// The rule for a row that uses `slopes` and meets `conditions` order conditions. Where the row
/// has freedom to spare, the rule keeps its error constant too.
RatioRule ratio_rule(const std::vector<double>& c, const std::vector<int>& slopes, int conditions,
                     double ratio);

/// Up to `count` orthonormal combinations of all slopes and f at the end of the step. The k-th
/// vanishes if x' is a polynomial of degree below order + k.
Columns null_rules(const std::vector<double>& c, int order, int count, double ratio);

}  // namespace rfde::detail
