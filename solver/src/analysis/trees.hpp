// Rooted trees, and the B-series of a method's stages on an ordinary differential equation.
#pragma once

#include "rounded.hpp"

#include <cstdint>
#include <map>

namespace rfde::detail {

/// The tree `trunk` with the tree `branch` joined to its root. Both are positions in the forest.
struct Tree {
  int order = 1;
  int trunk = -1;
  int branch = -1;
  int copies = 0;             ///< How many of the root's branches equal `branch`.
  std::int64_t density = 1;   ///< γ: the exact solution has the coefficient 1/γ.
  std::int64_t symmetry = 1;  ///< σ.
};

/// A row's weights at one α, or their coefficients of one power of α.
struct RowWeights {
  Rounded back;  ///< Of the solution one step back: 1 − u.
  RoundedVector previous, current;
};

/// The series are about the start of a step, with the exact solution at all mesh points so far.
/// The stages of earlier steps are what the method makes of those, as Hairer and Wanner (1997)
/// require of two-step methods. The coefficients of a tree follow from those of smaller trees, so
/// A may be full.
class StageSeries {
 public:
  explicit StageSeries(const Tableau& tableau);

  /// The positions of all trees with that many vertices.
  std::vector<int> trees_of_order(int order);
  [[nodiscard]] const Tree& tree(int index) const { return forest_[index]; }
  /// Such as "[o [o]]". A leaf t stands for a derivative with respect to time.
  [[nodiscard]] std::string name(int index) const;

  /// The tree's coefficient in h K_j for each stage j, so many steps back.
  const RoundedVector& slopes(int index, int steps_back = 0);
  /// The tree's coefficient in a row with these weights.
  Rounded coefficient(const RowWeights& row, int index, int steps_back = 0);

  /// The weights of the solution at the end of the step.
  [[nodiscard]] const RowWeights& solution() const { return rows_.back(); }

 private:
  /// Time is a leaf of its own kind, which only matters where c is not the sum of its row.
  static constexpr int time_leaf = 0;
  static constexpr int vertex = 1;

  const RoundedVector& values(int index, int steps_back);
  void grow();

  RoundedVector c_;
  std::vector<RowWeights> rows_;
  std::vector<Tree> forest_{Tree{}, Tree{}};
  int first_branch_ = vertex;
  std::map<std::pair<int, int>, RoundedVector> slopes_, values_;
};

}  // namespace rfde::detail
