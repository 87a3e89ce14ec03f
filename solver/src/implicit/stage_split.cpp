#include "../private_eigen.hpp"

#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/method/stage_split.hpp>

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <utility>

namespace rfde::detail {
namespace {

/// Beyond this condition number of V, the transformation would slow Newton's method down.
constexpr double worst_condition = 1e9;
/// Eigenvalues this close, relative to the entries of A, are one.
constexpr double same_eigenvalue = 1e-12;
/// Couplings are tabulated at δ = c (k/n)², which is densest where all stages read inside the step.
constexpr int coupling_intervals = 48;

Eigen::MatrixXd square(const std::vector<double>& rows, int size) {
  return Eigen::Map<const Eigen::MatrixXd>(rows.data(), size, size).transpose();
}

std::vector<double> rows_of(const Eigen::MatrixXd& matrix) {
  const Eigen::MatrixXd turned = matrix.transpose();
  return {turned.data(), turned.data() + turned.size()};
}

Eigen::MatrixXd pseudo_inverse(const Eigen::MatrixXd& matrix) {
  return matrix.completeOrthogonalDecomposition().pseudoInverse();
}

/// The coefficients of p(c - δ), for a p without a constant term.
std::vector<double> seen_from(double c, const double* powers, int degree) {
  std::vector<double> shifted{0};
  shifted.insert(shifted.end(), powers, powers + degree);
  for (int done = 0; done < degree; ++done) {
    for (int k = degree - 1; k >= done; --k) shifted[k] += c * shifted[k + 1];
  }
  for (int k = 1; k <= degree; k += 2) shifted[k] = -shifted[k];
  return shifted;
}

}  // namespace

StageSplit::StageSplit(const Table<double>& table)
    : stages(table.stages),
      c(table.c),
      last_abscissa(table.last_abscissa()),
      degree_(table.degree) {
  const auto same_polynomial = [&](int i, int j) {
    return table.used[i] == table.used[j] &&
           std::equal(table.weight(i, 0), table.weight(i, table.slopes()), table.weight(j, 0));
  };
  is_collocation = true;
  for (int i = 0; i < stages; ++i) {
    int first = 0;
    while (!same_polynomial(i, first)) ++first;
    polynomial.push_back(first);
    is_known.push_back(static_cast<char>(table.used[i].empty() || table.used[i].back() <= stages));
    is_two_step = is_two_step || (!table.used[i].empty() && table.used[i][0] <= stages);
    is_collocation = is_collocation && c[i] > 0 && same_polynomial(i, stages) &&
                     std::ssize(table.used[i]) == stages && table.used[i][0] > stages &&
                     degree_ == stages;
    for (int j = stages + 1; j < table.slopes(); ++j) {
      a.push_back(table.end(i)[j]);
      std::vector<double> shifted = seen_from(c[i], table.weight(i, j), degree_);
      shifted[0] = a.back();
      delayed_.insert(delayed_.end(), shifted.begin(), shifted.end());
    }
  }
  find_blocks();
  fit_couplings();
  choose_samples();
}

void StageSplit::add_block(int row, std::complex<double> eigenvalue) {
  const double size = square(a, stages).cwiseAbs().maxCoeff();
  if (std::abs(eigenvalue) <= same_eigenvalue * size) eigenvalue = 0;
  const auto known = std::find_if(eigenvalues.begin(), eigenvalues.end(), [&](const auto& other) {
    return std::abs(other - eigenvalue) <= same_eigenvalue * size;
  });
  const auto system = static_cast<int>(known - eigenvalues.begin());
  if (known == eigenvalues.end()) eigenvalues.push_back(eigenvalue);
  blocks.push_back({row, eigenvalues[system], system});
}

void StageSplit::find_blocks() {
  const Eigen::MatrixXd matrix = square(a, stages);
  is_triangular = matrix.isLowerTriangular(0);
  if (is_triangular) {
    for (int i = 0; i < stages; ++i) add_block(i, matrix(i, i));
  } else {
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(matrix);
    const Eigen::MatrixXd& vectors = solver.pseudoEigenvectors();
    const Eigen::MatrixXd inverse = pseudo_inverse(vectors);
    // On a pair, B acts as (p, q) -> (λ' p + λ'' q, λ' q - λ'' p), which is conj(λ) (p + i q).
    for (int i = 0; i < stages; i += blocks.back().is_pair() ? 2 : 1)
      add_block(i, std::conj(solver.eigenvalues()[i]));
    const double residual = (vectors * inverse - Eigen::MatrixXd::Identity(stages, stages)).norm();
    if (!(residual < 1 && vectors.norm() * inverse.norm() < worst_condition)) blocks.clear();
    v = rows_of(vectors);
    v_inverse = rows_of(inverse);
  }

  const auto merit = [](const std::complex<double>& value) {
    return std::pair(value.imag() == 0 && value.real() > 0, value.real());
  };
  const auto best = std::max_element(eigenvalues.begin(), eigenvalues.end(),
                                     [&](auto x, auto y) { return merit(x) < merit(y); });
  const auto moved = static_cast<int>(best - eigenvalues.begin());
  std::iter_swap(eigenvalues.begin(), best);
  for (Block& block : blocks)
    block.system = block.system == moved ? 0 : block.system == 0 ? moved : block.system;
}

/// The fit is one of the stage values, not of the slopes, since those count where f is stiff.
void StageSplit::fit_couplings() {
  const Eigen::MatrixXd inverse = pseudo_inverse(square(a, stages));
  const Eigen::MatrixXd identity = square(a, stages) * inverse;
  Eigen::MatrixXd basis(stages * stages, 2);
  basis << identity.reshaped(), -inverse.reshaped();
  const Eigen::MatrixXd fit = pseudo_inverse(basis);
  couplings_.push_back({1, 0, 0});
  for (int k = 1; k < coupling_intervals; ++k) {
    const double delta = last_abscissa * std::pow(double(k) / coupling_intervals, 2);
    std::vector<double> weights(a.size(), 0);
    for (int i = 0; i < stages; ++i) {
      if (delta < c[i]) delayed_row(i, delta, weights.data() + std::ptrdiff_t{i} * stages);
    }
    const Eigen::MatrixXd product = square(weights, stages) * inverse;
    const Eigen::VectorXd values = product.reshaped();
    const Eigen::VectorXd found = fit * values;
    couplings_.push_back({found[0], found[1], (basis * found - values).norm() / identity.norm()});
  }
  couplings_.emplace_back();
}

StageSplit::Coupling StageSplit::coupling(double delta) const {
  if (!(delta < last_abscissa)) return {};
  const double place =
      std::max(delta, 0.0) / last_abscissa * coupling_intervals * coupling_intervals;
  const int k = std::min(static_cast<int>(std::sqrt(place)), coupling_intervals - 1);
  const double part = (place - k * k) / (2 * k + 1);
  const Coupling& low = couplings_[k];
  const Coupling& high = couplings_[k + 1];
  return {std::lerp(low.share, high.share, part), std::lerp(low.shift, high.shift, part),
          std::lerp(low.misfit, high.misfit, part)};
}

void StageSplit::delayed_row(int i, double delta, double* weights) const {
  for (int j = 0; j < stages; ++j) {
    const double* powers = delayed_.data() + std::ptrdiff_t{i * stages + j} * (degree_ + 1);
    weights[j] = 0;
    for (int k = degree_; k >= 0; --k) weights[j] = weights[j] * delta + powers[k];
  }
}

/// Where f is stiff, the error of a collocation polynomial is a multiple of α ∏(α - c_j). For other
/// methods nothing is known but that it is small at the abscissae.
void StageSplit::choose_samples() {
  const auto node_product = [&](double alpha) {
    double product = 1;
    for (const double node : c) product *= std::abs(alpha - node);
    return product;
  };
  std::vector<double> nodes{0, 1};
  std::copy_if(c.begin(), c.end(), std::back_inserter(nodes), [](double x) { return x < 1; });
  std::sort(nodes.begin(), nodes.end());
  std::vector<std::pair<double, double>> ranked;
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    const double gap = nodes[k] - nodes[k - 1];
    const double middle = nodes[k] - gap / 2;
    if (gap > 0) ranked.emplace_back(is_collocation ? middle * node_product(middle) : gap, middle);
  }
  std::sort(ranked.rbegin(), ranked.rend());
  for (const auto& [merit, alpha] : ranked) samples.push_back(alpha);
  if (is_collocation) start_weight = node_product(samples[0]) / node_product(0);
}

EqualSplit::EqualSplit(const MethodData& method) : split(Table<double>(method)) {}

RungSplits::RungSplits(const MethodData& method) {
  const Ladder<double> ladder(method);
  for (int rung = lowest_rung; rung <= highest_rung; ++rung) splits.emplace_back(ladder[rung]);
}

}  // namespace rfde::detail
