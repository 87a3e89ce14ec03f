// The nodes on which the starter collocates.
#pragma once

#include <rfde/detail/method/method_data.hpp>

#include <algorithm>
#include <array>
#include <vector>

namespace rfde::detail {

/// Radau nodes begin with 0. Gauss nodes keep clear of both ends of the step.
enum class Nodes { radau, gauss };

/// With more nodes, coefficients in powers of α lose more digits than the order gains.
inline constexpr int max_points = 16;

/// Two beyond the uniform order, since the global order may be one more than that.
inline int starter_points(const MethodData& method) {
  return std::min({method.degree, method.order + 2, max_points});
}

/// `count` nodes in [0, 1), ascending. Any distinct nodes keep the order, so double will do.
std::vector<double> collocation_nodes(Nodes kind, int count);

/// The implicit method that collocates on Gauss's nodes, or on Radau's that end with 1.
const Method& collocation_method(Nodes kind, int stages);

template <class T>
struct CollocationRule {
  std::vector<T> nodes;
  std::vector<T> inverse_gaps;  ///< In the order in which divided differences use them.
};

/// The rules with 1, 2, … points() nodes, for MethodData::cached.
template <class T>
class CollocationRules {
 public:
  explicit CollocationRules(const MethodData& method) : points_(starter_points(method)) {
    for (const Nodes kind : {Nodes::radau, Nodes::gauss}) {
      for (int m = 1; m <= points_; ++m) {
        CollocationRule<T>& rule = rules_[static_cast<int>(kind)].emplace_back();
        for (const double node : collocation_nodes(kind, m)) rule.nodes.push_back(T(node));
        for (int level = 1; level < m; ++level) {
          for (int j = m - 1; j >= level; --j) {
            rule.inverse_gaps.push_back(1 / (rule.nodes[j] - rule.nodes[j - level]));
          }
        }
      }
    }
    for (int k = 1; k <= points_; ++k) inverses_.push_back(T(1) / k);
  }

  /// How many nodes reach the method's order.
  [[nodiscard]] int points() const { return points_; }
  [[nodiscard]] const CollocationRule<T>& rule(Nodes kind, int count) const {
    return rules_[static_cast<int>(kind)][count - 1];
  }
  /// 1, 1/2, 1/3, …
  [[nodiscard]] const T* inverses() const { return inverses_.data(); }

 private:
  int points_;
  std::array<std::vector<CollocationRule<T>>, 2> rules_;
  std::vector<T> inverses_;
};

}  // namespace rfde::detail
