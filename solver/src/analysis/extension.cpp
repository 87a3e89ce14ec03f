// Dense weights of order q meet Σ b_j(α) Φ_j(t) = α^|t| / γ(t) for all trees t of up to q vertices,
// which is a linear system for each power of α. What that leaves free makes the errors of order
// q + 1 small, in the sense of least squares.
#include "extension.hpp"

#include "classical.hpp"
#include "least_squares.hpp"
#include "trees.hpp"

#include <algorithm>

namespace rfde::detail {
namespace {

/// From this degree a polynomial can match values and slopes at both ends of the step.
constexpr int hermite_degree = 3;
/// A direction that changes the next errors by less than this would take huge weights to matter.
constexpr double weakest_useful = 1e-4;
/// Where nothing is rounded, weights keep this many places, which leaves residuals that count as 0.
constexpr int exact_places = 112;
/// Derived weights keep more places than the tableau has digits, so as to add no error to speak of.
constexpr int guard_places = 3;

/// The conditions of the trees with a range of orders, each scaled as it enters the error.
struct TreeConditions {
  std::vector<WideVector> rows;
  WideVector exact;
  std::vector<int> orders;

  TreeConditions(StageSeries& series, int lowest, int highest) {
    for (int order = lowest; order <= highest; ++order) {
      for (const int index : series.trees_of_order(order)) {
        const Tree& tree = series.tree(index);
        WideVector& row = rows.emplace_back();
        for (const Rounded& slope : series.slopes(index)) {
          row.push_back(slope.value() / tree.symmetry);
        }
        exact.push_back(Wide(1) / (tree.symmetry * tree.density));
        orders.push_back(order);
      }
    }
  }
};

/// The coefficients of a polynomial of the given degree that is close to α^(degree + 1) on [0, 1].
/// The two agree at the ends, from degree 3 in their slopes too, and otherwise at even spacing.
WideVector next_power_stand_in(int degree) {
  WideVector nodes{Wide(0), Wide(1)};
  if (degree >= hermite_degree) nodes.insert(nodes.end(), {Wide(0), Wide(1)});
  const int inner = degree + 1 - static_cast<int>(nodes.size());
  for (int k = 1; k <= inner; ++k) nodes.push_back(Wide(k) / (inner + 1));
  WideVector product{Wide(-1)};
  for (const Wide& node : nodes) {
    product.insert(product.begin(), Wide(0));
    for (std::size_t k = 0; k + 1 < product.size(); ++k) product[k] -= node * product[k + 1];
  }
  return product;
}

/// The weights of each power of α, from 0. `noise` separates a rank that rounding adds.
std::vector<WideVector> fit_weights(StageSeries& series, int order, const Wide& noise) {
  const TreeConditions needed(series, 1, order);
  const TreeConditions wanted(series, order + 1, order + 1);
  const LeastSquares first(needed.rows, noise);
  std::vector<WideVector> free_rows;
  free_rows.reserve(wanted.rows.size());
  for (const WideVector& row : wanted.rows) free_rows.push_back(first.free_part(row));
  const LeastSquares second(free_rows, std::max(noise, Wide(weakest_useful)));
  const WideVector stand_in = next_power_stand_in(order);

  std::vector<WideVector> weights{WideVector(needed.rows.front().size())};
  for (int exponent = 1; exponent <= order; ++exponent) {
    WideVector targets = needed.exact;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      if (needed.orders[i] != exponent) targets[i] = 0;
    }
    WideVector& w = weights.emplace_back(first.solve(targets));
    WideVector lacking;
    for (std::size_t i = 0; i < wanted.rows.size(); ++i) {
      lacking.push_back(stand_in[exponent] * wanted.exact[i] - dot(wanted.rows[i], w));
    }
    add_scaled(w, 1, second.solve(lacking));
  }
  return weights;
}

/// Makes the dense output end with the step's own value, and have the slopes that f is known to
/// have at the ends. Each change is a difference of two solutions, so it keeps the order.
void match_ends(std::vector<WideVector>& weights, const WideVector& b, bool first_is_start,
                bool last_is_end) {
  if (first_is_start) {
    weights[1] = WideVector(b.size());
    weights[1].front() = 1;
  }
  WideVector value_gap = b;
  WideVector slope_gap(b.size());
  slope_gap.back() = 1;
  for (int exponent = 1; exponent < std::ssize(weights); ++exponent) {
    add_scaled(value_gap, -1, weights[exponent]);
    add_scaled(slope_gap, -exponent, weights[exponent]);
  }
  if (weights.size() <= hermite_degree) return add_scaled(weights.back(), 1, value_gap);
  // The cubics of Hermite: 3α² − 2α³ for the value, and α³ − α² for the slope.
  add_scaled(weights[2], 3, value_gap);
  add_scaled(weights[3], -2, value_gap);
  if (!last_is_end) return;
  add_scaled(weights[2], -1, slope_gap);
  add_scaled(weights[3], 1, slope_gap);
}

/// The fraction that the value is to all its places, if there is one of a third of that length;
/// otherwise the decimal.
Rational tidy_weight(const Wide& value, int places) {
  const Integer unit = pow(Integer(10), places);
  const Integer longest = pow(Integer(10), places / 3);
  const auto scaled = floor(abs(value) * Wide(unit) + Wide(1) / 2).convert_to<Integer>();
  const int sign = value < 0 ? -1 : 1;
  Integer a = scaled;
  Integer b = unit;
  Integer p = 1;
  Integer q = 0;
  Integer p_before = 0;
  Integer q_before = 1;
  while (b != 0) {
    const Integer whole = a / b;
    a = std::exchange(b, a - whole * b);
    p_before = std::exchange(p, whole * p + p_before);
    q_before = std::exchange(q, whole * q + q_before);
    if (q > longest) break;
    if (abs(p * unit - scaled * q) <= q) return {sign * p, q};
  }
  return {sign * scaled, unit};
}

/// The values at α = 1 stay exactly as they are. Where that is 0, so are weights below `least`.
Tableau with_weights(Tableau tableau, const std::vector<WideVector>& weights, int places,
                     const Wide& least) {
  std::vector<Coefficients>& row = tableau.rows.back().current;
  for (std::size_t j = 0; j < row.size(); ++j) {
    const Rational end = value_at(row[j], 1);
    row[j].assign(weights.size(), Rational(0));
    for (std::size_t k = 1; k + 1 < weights.size(); ++k) {
      if (end != 0 || abs(weights[k][j]) >= least) row[j][k] = tidy_weight(weights[k][j], places);
    }
    row[j].back() = end - value_at(row[j], 1);
  }
  return tableau;
}

}  // namespace

int extend_continuously(Tableau& tableau, bool last_is_end) {
  const ClassicalOrder classical = classical_order(tableau);
  const int places =
      classical.digits == 0 ? exact_places : std::min(tableau.digits + guard_places, exact_places);
  // Halfway, in digits, between the rounding of the coefficients and their size.
  const Wide noise = std::pow(10.0, -(places - guard_places) / 2.0);
  StageSeries series(tableau);
  WideVector b;
  for (const Coefficients& weight : tableau.rows.back().current) {
    b.push_back(to_wide(value_at(weight, 1)));
  }

  int reached = std::min(classical.end.order, 1);
  for (int order = 2; order <= classical.end.order; ++order) {
    std::vector<WideVector> weights = fit_weights(series, order, noise);
    match_ends(weights, b, tableau.c.front() == 0, last_is_end);
    // A stage that the method leaves out should not come back with weights of mere noise.
    Tableau candidate = with_weights(tableau, weights, places, noise);
    if (classical_dense_order(candidate, order) < order) {
      candidate = with_weights(tableau, weights, places, 0);
      if (classical_dense_order(candidate, order) < order) break;
    }
    tableau = std::move(candidate);
    reached = order;
  }
  return reached;
}

}  // namespace rfde::detail
