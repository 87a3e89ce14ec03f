#include "exact.hpp"

#include <rfde/detail/design.hpp>
#include <rfde/detail/method/ratio_rules.hpp>
#include <rfde/detail/method/tableau.hpp>

#include <Eigen/LU>

#include <cmath>
#include <numbers>

namespace rfde::detail {
namespace {

using RationalMatrix = std::vector<std::vector<Rational>>;

constexpr long long weight_grid = 100'000'000;

Rational rounded(double value, long long grid) {
  return {Integer(std::round(value * static_cast<double>(grid))), Integer(grid)};
}

/// A row's weights as polynomials of the method's degree: a row for each power from 1.
Eigen::MatrixXd interpolated_weights(const Candidate& candidate, int row) {
  const int degree = candidate.degree();
  Eigen::MatrixXd powers(degree, degree);
  Eigen::MatrixXd values(degree, candidate.slopes(row));
  for (int m = 0; m < degree; ++m) {
    const double alpha =
        candidate.end(row) * (1 - std::cos(std::numbers::pi * (m + 1) / degree)) / 2;
    for (int k = 0; k < degree; ++k) powers(m, k) = std::pow(alpha, k + 1);
    values.row(m) = candidate.weights(row, alpha).transpose();
  }
  return powers.partialPivLu().solve(values);
}

/// Gauss-Jordan elimination, in place, on a regular matrix followed by right-hand sides.
/// Eigen's decompositions need a rounding level, which rationals do not have.
void eliminate(RationalMatrix& rows) {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    std::size_t pivot = k;
    while (rows.at(pivot)[k] == 0) ++pivot;
    std::swap(rows[k], rows[pivot]);
    const Rational divisor = rows[k][k];
    for (Rational& entry : rows[k]) entry /= divisor;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Rational factor = i == k ? Rational(0) : rows[i][k];
      for (std::size_t j = k; j < rows[i].size() && factor != 0; ++j)
        rows[i][j] -= factor * rows[k][j];
    }
  }
}

Row exact_row(const Candidate& candidate, const std::vector<Rational>& c, int row) {
  const int conditions = candidate.conditions(row);
  const int degree = candidate.degree();
  // The best-conditioned slopes come first, and are the ones solved for.
  const Eigen::VectorXi slope = Eigen::MatrixXd(candidate.moments(row, conditions).transpose())
                                    .fullPivLu()
                                    .permutationQ()
                                    .indices();
  const Eigen::MatrixXd approximate = interpolated_weights(candidate, row);
  std::vector<Coefficients> weights(slope.size(), Coefficients(degree + 1));

  RationalMatrix system(conditions, std::vector<Rational>(conditions + degree));
  for (int k = 0; k < conditions; ++k) {
    system[k][conditions + k] = Rational(1) / (k + 1);
    for (int n = 0; n < slope.size(); ++n) {
      const Rational entry = moment(c, slope[n], k, Rational(1));
      if (n < conditions) system[k][n] = entry;
      for (int power = 1; power <= degree && n >= conditions; ++power) {
        weights[slope[n]][power] = rounded(approximate(power - 1, slope[n]), weight_grid);
        system[k][conditions + power - 1] -= entry * weights[slope[n]][power];
      }
    }
  }
  eliminate(system);
  for (int n = 0; n < conditions; ++n) {
    std::copy_n(system[n].begin() + conditions, degree, weights[slope[n]].begin() + 1);
  }
  weights[0][0] = 1;
  const auto current = weights.begin() + 1 + candidate.stages();
  return {weights[0], {weights.begin() + 1, current}, {current, weights.end()}};
}

}  // namespace

Method exact_method(const Candidate& candidate, const std::string& name,
                    const std::string& source) {
  Tableau tableau;
  tableau.name = name;
  tableau.source = source;
  tableau.claimed_uniform_order = tableau.claimed_discrete_order = candidate.order();
  for (const double abscissa : candidate.c()) tableau.c.push_back(rounded(abscissa, abscissa_grid));
  if (candidate.is_implicit()) {
    tableau.rows.assign(candidate.stages() + 1,
                        exact_row(candidate, tableau.c, candidate.stages()));
    return make_method(std::move(tableau));
  }
  tableau.rows.emplace_back();
  for (int row = 1; row <= candidate.stages(); ++row)
    tableau.rows.push_back(exact_row(candidate, tableau.c, row));
  return make_method(std::move(tableau));
}

}  // namespace rfde::detail
