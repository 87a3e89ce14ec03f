// A method's coefficients, rounded to the working type and laid out for the kernels.
#pragma once

#include <rfde/detail/method/method_data.hpp>

#include <algorithm>
#include <vector>

namespace rfde::detail {

/// Error estimates per step.
inline constexpr int estimates = 4;

/// See MethodData for rows and slopes.
template <class T>
struct Table {
  explicit Table(const MethodData& method)
      : stages(method.stages),
        degree(method.degree),
        reuses_last_stage(method.reuses_last_stage),
        builds_from_differences(method.implicit && std::ranges::min(method.vanishing) > 0),
        powers((method.degree + 7) / 8 * 8),
        weights((stages + 1) * slopes() * powers, T(0)) {
    for (const Expansion& abscissa : method.c) c.push_back(round_to<T>(abscissa));
    for (const Expansion& end : method.ends) ends.push_back(round_to<T>(end));
    for (std::size_t k = 0; k < method.weights.size(); ++k) {
      weights[k / degree * powers + k % degree] = round_to<T>(method.weights[k]);
    }
    index();
  }

  [[nodiscard]] int slopes() const { return 2 * stages + 1; }
  [[nodiscard]] T last_abscissa() const { return *std::max_element(c.begin(), c.end()); }
  /// The coefficients of α¹ … α^degree, padded with zeros.
  [[nodiscard]] const T* weight(int row, int slope) const {
    return weights.data() + (row * slopes() + slope) * powers;
  }
  [[nodiscard]] const T* end(int row) const { return ends.data() + row * slopes(); }

  /// Finds the slopes that each row uses.
  void index() {
    used.resize(stages + 1);
    for (std::vector<int>& row : used) row.clear();
    masks.assign(stages + 1, 0);
    for (int i = 0; i <= stages; ++i) {
      if (i < stages && c[i] == 0) continue;
      for (int j = 0; j < slopes(); ++j) {
        if (std::all_of(weight(i, j), weight(i, j) + degree, [](const T& w) { return w == 0; })) {
          continue;
        }
        used[i].push_back(j);
        masks[i] |= 1U << std::min(j, 31);
      }
    }
  }

  int stages;
  int degree;
  bool reuses_last_stage;
  bool builds_from_differences;  ///< See Step.
  int powers;
  std::vector<T> c;
  std::vector<T> ends;
  std::vector<T> weights;
  std::vector<std::vector<int>> used;
  std::vector<unsigned> masks;  ///< `used` as bits.

  /// This step over the previous one.
  T ratio{1};
  /// [slope][estimate], with f at the end of the step as one more slope. Adaptive tables only.
  std::vector<T> null_rules;
};

}  // namespace rfde::detail
