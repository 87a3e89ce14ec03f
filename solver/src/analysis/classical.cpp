// Order p holds if the method's B-series is the solution's for all trees of up to p vertices.
#include "classical.hpp"

#include "fraction.hpp"
#include "trees.hpp"

#include <algorithm>

namespace rfde::detail {
namespace {

/// The first conditions that good methods fail are off by a few parts in a thousand. So a larger
/// relative residual is never put down to rounding, even where short decimals could explain it.
constexpr double largest_excused = 1e-3;

/// How the conditions of one order fare.
struct TreeResiduals {
  double largest = 0;    ///< Relative to 1/γ.
  bool refuted = false;  ///< One is more than rounding explains.
  FailedCondition worst;

  [[nodiscard]] bool near() const { return largest <= largest_excused; }
  [[nodiscard]] bool holds() const { return near() && !refuted; }
};

Rounded reciprocal_density(const Tree& tree) { return Rounded(Wide(1) / tree.density); }

TreeResiduals residuals_of_order(StageSeries& series, int order) {
  TreeResiduals result;
  for (const int index : series.trees_of_order(order)) {
    const Tree& tree = series.tree(index);
    const Rounded residual =
        series.coefficient(series.solution(), index) - reciprocal_density(tree);
    if (residual.is_zero()) continue;
    const double relative = residual.size() * static_cast<double>(tree.density);
    const bool refutes = !residual.may_be_zero();
    if (refutes ? !result.refuted : !result.refuted && relative > result.largest) {
      const std::string value = tree.density == 1 ? "1" : "1/" + std::to_string(tree.density);
      result.worst = {"Phi(" + series.name(index) + ") = " + value,
                      rounded_figure(static_cast<double>(residual.value()))};
    }
    result.largest = std::max(result.largest, relative);
    result.refuted = result.refuted || refutes;
    if (result.refuted && !result.near()) break;
  }
  return result;
}

int digits_of(double residual) { return static_cast<int>(-std::log10(residual)); }

/// The solution's coefficients of one power of α.
RowWeights weights_of_power(const Tableau& tableau, std::size_t exponent) {
  const auto term = [&](const Coefficients& polynomial) {
    return exponent < polynomial.size() ? as_printed(polynomial[exponent], tableau.digits)
                                        : Rounded();
  };
  const Row& row = tableau.rows.back();
  RowWeights weights{Rounded() - term(row.u), {}, {}};
  for (const Coefficients& weight : row.previous) weights.previous.push_back(term(weight));
  for (const Coefficients& weight : row.current) weights.current.push_back(term(weight));
  return weights;
}

int dense_order_of(StageSeries& series, const Tableau& tableau, int most) {
  std::vector<RowWeights> powers;
  for (int exponent = 1; exponent <= max_degree; ++exponent) {
    powers.push_back(weights_of_power(tableau, exponent));
  }
  for (int order = 1; order <= most; ++order) {
    for (const int index : series.trees_of_order(order)) {
      const Rounded exact = reciprocal_density(series.tree(index));
      for (int exponent = 1; exponent <= max_degree; ++exponent) {
        Rounded residual = series.coefficient(powers[exponent - 1], index);
        if (exponent == order) residual = residual - exact;
        if (!residual.may_be_zero() || residual.size() > largest_excused * exact.size()) {
          return order - 1;
        }
      }
    }
  }
  return most;
}

}  // namespace

ClassicalOrder classical_order(const Tableau& tableau) {
  StageSeries series(tableau);
  ClassicalOrder result;
  ProvedOrder& proved = result.end;
  proved.proof = "rooted trees";
  double largest = 0;
  TreeResiduals next = residuals_of_order(series, 1);
  while (next.holds() && proved.order < highest_classical_order) {
    largest = std::max(largest, next.largest);
    ++proved.order;
    next = residuals_of_order(series, proved.order + 1);
  }
  if (largest > 0) result.digits = digits_of(largest);
  proved.sharp = next.refuted;
  if (!next.holds()) proved.first_failure = next.worst;
  for (int order = proved.order + 1; next.near() && order <= highest_classical_order; ++order) {
    largest = std::max(largest, next.largest);
    proved.further.push_back({order, digits_of(largest)});
    next = residuals_of_order(series, order + 1);
  }
  result.dense = dense_order_of(series, tableau, proved.order);
  return result;
}

int classical_dense_order(const Tableau& tableau, int most) {
  StageSeries series(tableau);
  return dense_order_of(series, tableau, most);
}

}  // namespace rfde::detail
