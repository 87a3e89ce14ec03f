#include "criteria.hpp"

#include <Eigen/LU>

#include <array>
#include <cmath>
#include <numeric>

namespace rfde::detail {
namespace {

using Matrix = Eigen::MatrixXcd;

/// Where the error inside a step is sampled.
constexpr std::array alphas{0.2, 0.4, 0.6, 0.8, 0.92};

template <class M>
double log_norm_of_power(M power, int squarings) {
  double logarithm = 0;
  double weight = 1;
  for (int k = 0; k <= squarings; ++k) {
    const double norm = power.norm() + 1e-300;
    logarithm += weight * std::log(norm);
    weight /= 2;
    if (k < squarings) power = (power.lazyProduct(power) / (norm * norm)).eval();
  }
  return logarithm;
}

/// exp(x) without its first terms, for |x| < 2. Every row reproduces those exactly, and their
/// rounding would drown the difference quotients of the errors.
Complex exp_tail(Complex x, int skipped) {
  Complex sum = 0;
  Complex term = 1;
  for (int k = 0; k < skipped + 12; ++k) {
    if (k >= skipped) sum += term;
    term *= x * (1.0 / (k + 1));
  }
  return sum;
}

}  // namespace

double log_growth(const Eigen::MatrixXd& step, int squarings) {
  return log_norm_of_power(step, squarings);
}

void add_parasitic_root(std::vector<double>& constraints, const Weights& ends) {
  const double root = ends(ends.rows() - 1, 0);
  constraints.push_back(root - parasitic_bound);
  constraints.push_back(-root - parasitic_bound);
}

void add_term(Merit& merit, const std::vector<double>& terms, double weight) {
  const double squares = std::inner_product(terms.begin(), terms.end(), terms.begin(), 1e-30);
  merit.objective += weight * std::log(squares);
  for (const double term : terms) merit.residuals.push_back(term * std::sqrt(2 * weight / squares));
}

Feedback::Feedback(const Candidate& candidate, const Weights& ends, int offsets)
    : s_(candidate.stages()), ends_(ends) {
  for (int k = 0; k < offsets; ++k) {
    const double offset = (k + 0.5) / offsets;
    for (const double c : candidate.c()) {
      samples_.push_back({c + offset >= 1, candidate.weights(s_, std::fmod(c + offset, 1.0))});
    }
  }
}

std::vector<double> Feedback::log_gains(double z, Complex turn) const {
  // The unknowns are h K and y.
  const auto increment = [&](const auto& weights) {
    Eigen::RowVectorXcd row(s_ + 1);
    for (int j = 0; j < s_; ++j) row[j] = weights[1 + j] * std::conj(turn) + weights[s_ + 1 + j];
    row[s_] = 1.0 + weights[0] * (1.0 - std::conj(turn));
    return row;
  };
  Matrix system = Matrix::Identity(s_ + 1, s_ + 1);
  system(s_, s_) = turn;
  for (int i = 0; i <= s_; ++i) system.row(i) -= (i < s_ ? z : 1) * increment(ends_.row(i));
  const Matrix response = system.partialPivLu().solve(Matrix::Identity(s_ + 1, s_));
  Matrix reads(s_, s_ + 1);
  std::vector<double> gains;
  for (auto sample = samples_.begin(); sample != samples_.end();) {
    for (int i = 0; i < s_; ++i, ++sample)
      reads.row(i) = increment(sample->weights) * (sample->next_step ? turn : 1);
    gains.push_back(log_norm_of_power<Matrix>(reads.lazyProduct(response), 3));
  }
  return gains;
}

TestEquations::TestEquations(const Candidate& candidate, const Weights& ends)
    : candidate_(candidate), ends_(ends) {
  for (const double alpha : alphas) dense_.push_back(candidate.weights(candidate.stages(), alpha));
}

void TestEquations::add_errors(Complex m, Complex z, double weight,
                               std::vector<double>& out) const {
  const int s = candidate_.stages();
  const Complex back = std::exp(-m);
  Eigen::VectorXcd slopes(2 * s + 1);
  const int order = candidate_.order();
  slopes[0] = -exp_tail(-m, order);
  for (int j = 0; j < s; ++j) {
    slopes[1 + j] = m * exp_tail(m * (candidate_.c()[j] - 1), order - 1);
    slopes[s + 1 + j] = m * exp_tail(m * candidate_.c()[j], order - 1);
  }
  const auto residual = [&](const auto& weights, double alpha) {
    return weights.template cast<Complex>().dot(slopes) - exp_tail(m * alpha, order);
  };
  Eigen::VectorXcd defects(s);
  for (int i = 0; i < s; ++i) defects[i] = residual(ends_.row(i).transpose(), candidate_.c()[i]);
  const Matrix coupling = ends_.block(0, 1, s, s) * back + ends_.block(0, s + 1, s, s) * Complex(1);
  const Eigen::VectorXcd errors =
      z * (Matrix::Identity(s, s) - z * coupling).partialPivLu().solve(defects);
  slopes.segment(1, s) += errors * back;
  slopes.tail(s) += errors;

  const auto add = [&](Complex error) {
    out.insert(out.end(), {weight * error.real(), weight * error.imag()});
  };
  for (std::size_t k = 0; k < alphas.size(); ++k)
    add(residual(dense_[k], alphas[k]) / std::sqrt(alphas.size()));
  constexpr double radians = 5;
  const double steps = std::max(1.0, 1 / std::max(std::abs(m) / radians, -z.real() / 2));
  add(residual(ends_.row(s).transpose(), 1) * steps / (1 - ends_(s, 0)));
}

}  // namespace rfde::detail
