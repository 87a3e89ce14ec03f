#include "trees.hpp"

#include <algorithm>

namespace rfde::detail {
namespace {

/// Without the zeros at the end.
RoundedVector weights_at(const std::vector<Coefficients>& polynomials, const Rational& alpha,
                         int digits) {
  RoundedVector weights;
  for (const Coefficients& polynomial : polynomials) {
    weights.push_back(as_printed(polynomial, alpha, digits));
  }
  while (!weights.empty() && weights.back().size() == 0) weights.pop_back();
  return weights;
}

/// The tree's coefficient in the exact solution, so many steps back.
Rounded exact_coefficient(const Tree& tree, int steps_back) {
  std::int64_t product = 1;
  for (int k = 0; k < tree.order; ++k) product *= -steps_back;
  return product == 0 ? Rounded() : Rounded(Wide(product) / tree.density);
}

}  // namespace

StageSeries::StageSeries(const Tableau& tableau) {
  for (const Rational& c : tableau.c) c_.push_back(as_printed(c, tableau.digits));
  for (const Row& row : tableau.rows) {
    const Rational end = rows_.size() < c_.size() ? tableau.c[rows_.size()] : Rational(1);
    rows_.push_back({Rounded(1) - as_printed(row.u, end, tableau.digits),
                     weights_at(row.previous, end, tableau.digits),
                     weights_at(row.current, end, tableau.digits)});
  }
  for (std::size_t i = 0; i < c_.size(); ++i) {
    if (!(values(vertex, 0)[i] - c_[i]).may_be_zero()) first_branch_ = time_leaf;
  }
}

/// Each tree arises once, from the last of its branches and the rest.
void StageSeries::grow() {
  const int order = forest_.back().order + 1;
  const int known = static_cast<int>(forest_.size());
  for (int branch = first_branch_; branch < known; ++branch) {
    const Tree added = forest_[branch];
    for (int trunk = vertex; trunk < known && forest_[trunk].order + added.order <= order;
         ++trunk) {
      const Tree rest = forest_[trunk];
      if (rest.order + added.order < order || rest.branch > branch) continue;
      const int copies = rest.branch == branch ? rest.copies + 1 : 1;
      forest_.push_back({order, trunk, branch, copies,
                         rest.density / rest.order * order * added.density,
                         rest.symmetry * added.symmetry * copies});
    }
  }
}

std::vector<int> StageSeries::trees_of_order(int order) {
  while (forest_.back().order < order) grow();
  std::vector<int> indices;
  for (int index = vertex; index < std::ssize(forest_); ++index) {
    if (forest_[index].order == order) indices.push_back(index);
  }
  return indices;
}

std::string StageSeries::name(int index) const {
  if (index <= vertex) return index == vertex ? "o" : "t";
  std::string branches;
  for (; index != vertex; index = forest_[index].trunk) {
    branches.insert(0, name(forest_[index].branch) + (branches.empty() ? "" : " "));
  }
  return "[" + branches + "]";
}

const RoundedVector& StageSeries::slopes(int index, int steps_back) {
  const std::pair key(index, steps_back);
  if (const auto known = slopes_.find(key); known != slopes_.end()) return known->second;
  if (index == vertex) return slopes_[key] = RoundedVector(c_.size(), Rounded(1));
  RoundedVector product = slopes(forest_[index].trunk, steps_back);
  const RoundedVector& factor = values(forest_[index].branch, steps_back);
  for (std::size_t i = 0; i < c_.size(); ++i) product[i] = product[i] * factor[i];
  return slopes_[key] = std::move(product);
}

const RoundedVector& StageSeries::values(int index, int steps_back) {
  const std::pair key(index, steps_back);
  if (const auto known = values_.find(key); known != values_.end()) return known->second;
  RoundedVector stages;
  for (std::size_t i = 0; i < c_.size(); ++i) {
    stages.push_back(index == time_leaf ? c_[i] - Rounded(steps_back)
                                        : coefficient(rows_[i], index, steps_back));
  }
  return values_[key] = std::move(stages);
}

Rounded StageSeries::coefficient(const RowWeights& row, int index, int steps_back) {
  const Rounded start = exact_coefficient(forest_[index], steps_back);
  Rounded sum = start + dot(row.current, slopes(index, steps_back));
  if (row.back.size() != 0) {
    sum = sum + row.back * (exact_coefficient(forest_[index], steps_back + 1) - start);
  }
  return row.previous.empty() ? sum : sum + dot(row.previous, slopes(index, steps_back + 1));
}

}  // namespace rfde::detail
