#include "merit.hpp"

#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/method/stability_limit.hpp>
#include <rfde/detail/support/text.hpp>

#include <Eigen/LU>

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace rfde::detail {
namespace {

using Complex = std::complex<double>;
using Matrix = Eigen::MatrixXcd;
using Weights = Eigen::MatrixXd;

constexpr double parasitic_bound = 0.3;
constexpr double least_gap = 0.05;
/// Below 2^(-1/8), so that a step can be laid over any breaking point.
constexpr double last_abscissa = 0.9;

/// One step on x' = λx with z = hλ. It maps (y, h times the previous step's mean slope, the
/// previous stage values) to the same a step later; `ratio` is h over the previous step.
Weights step_matrix(const Weights& ends, double z, double ratio) {
  const Eigen::Index s = ends.rows() - 1;
  Weights rows = Weights::Zero(s + 1, s + 2);
  for (Eigen::Index i = 0; i <= s; ++i) {
    rows(i, 0) = 1;
    rows(i, 1) = ends(i, 0) * ratio;
    for (Eigen::Index j = 0; j < s; ++j) rows(i, 2 + j) = z * ends(i, 1 + j);
    for (Eigen::Index j = 0; j < i; ++j) rows.row(i) += z * ends(i, s + 1 + j) * rows.row(j);
  }
  Weights step(s + 2, s + 2);
  step.row(0) = step.row(1) = rows.row(s);
  step(1, 0) -= 1;
  step.bottomRows(s) = rows.topRows(s);
  return step;
}

/// The logarithm of ‖M^n‖^(1/n) for n = 2^squarings. It bounds the spectral radius from above and,
/// unlike that, is smooth where two eigenvalues meet.
template <class M>
double log_growth(M power, int squarings = 6) {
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

/// The loop that a long delay closes in x' = λx + b x(t - τ): a disturbance of the stages enters
/// the dense solution, and comes back as a disturbance. It dies out if h|b| times the gain is
/// below 1.
class Feedback {
 public:
  Feedback(const Candidate& candidate, const Weights& ends) : s_(candidate.stages()), ends_(ends) {
    for (const double offset : {0.125, 0.375, 0.625, 0.875}) {
      for (const double c : candidate.c()) {
        samples_.push_back({c + offset >= 1, candidate.weights(s_, std::fmod(c + offset, 1.0))});
      }
    }
  }

  /// For z = hλ and a disturbance that is multiplied by `turn` each step; the worst over τ/h mod 1.
  [[nodiscard]] double log_gain(double z, Complex turn) const {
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
    double sum = 0;
    for (auto sample = samples_.begin(); sample != samples_.end();) {
      for (int i = 0; i < s_; ++i, ++sample)
        reads.row(i) = increment(sample->weights) * (sample->next_step ? turn : 1);
      sum += std::exp(16 * log_growth<Matrix>(reads.lazyProduct(response), 3));
    }
    return std::log(sum / 4) / 16;
  }

 private:
  struct Sample {
    bool next_step;
    Eigen::VectorXd weights;
  };

  int s_;
  const Weights& ends_;
  std::vector<Sample> samples_;
};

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

/// Errors on x' = λ(x - g) + g' with g = exp(μt), where z = hλ and m = hμ, once the stage errors
/// have settled. The mesh error adds up over the steps until it decays or a few radians pass.
class TestEquations {
 public:
  TestEquations(const Candidate& candidate, const Weights& ends)
      : candidate_(candidate), ends_(ends) {
    for (const double alpha : alphas)
      dense_.push_back(candidate.weights(candidate.stages(), alpha));
  }

  void add_errors(Complex m, Complex z, double weight, std::vector<double>& out) const {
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
    const Matrix coupling =
        ends_.block(0, 1, s, s) * back + ends_.block(0, s + 1, s, s) * Complex(1);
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

 private:
  static constexpr std::array alphas{0.2, 0.4, 0.6, 0.8, 0.92};

  const Candidate& candidate_;
  const Weights& ends_;
  std::vector<Eigen::VectorXd> dense_;
};

/// Adds weight × log Σ terms² to the objective.
void add_term(Merit& merit, const std::vector<double>& terms, double weight) {
  const double squares = std::inner_product(terms.begin(), terms.end(), terms.begin(), 1e-30);
  merit.objective += weight * std::log(squares);
  for (const double term : terms) merit.residuals.push_back(term * std::sqrt(2 * weight / squares));
}

/// Error constants alone mislead at the long steps that a high order allows, so the errors are
/// taken at two such steps, for tight and for loose tolerances.
void add_errors(Merit& merit, const Candidate& candidate, const Weights& ends, double interval,
                double weight) {
  const TestEquations equations(candidate, ends);
  const Complex i(0, 1);
  for (const double step : {0.05 * candidate.order(), 0.11 * candidate.order()}) {
    std::vector<double> errors;
    // Where f reads only finished steps the errors are far smaller, and would go unseen.
    equations.add_errors(i * step, 0, 10, errors);
    for (const Complex z : {i * step, -i * step, Complex(-step), Complex(step)})
      equations.add_errors(i * step, z / 2.0, 1, errors);
    equations.add_errors(i * step / 2.0, -interval / 2, 1, errors);
    add_term(merit, errors, weight / 4);
  }
}

void add_bounds(std::vector<double>& constraints, const Candidate& candidate, const Weights& ends) {
  const std::vector<double>& c = candidate.c();
  for (std::size_t i = 1; i < c.size(); ++i) constraints.push_back(least_gap - c[i] + c[i - 1]);
  constraints.push_back(c.back() - last_abscissa);
  const double parasitic_root = ends(candidate.stages(), 0);
  constraints.push_back(parasitic_root - parasitic_bound);
  constraints.push_back(-parasitic_root - parasitic_bound);
}

/// Inside the interval the method must damp a little, so that it is stable between the points too.
void add_interval(std::vector<double>& constraints, const Weights& ends, double interval) {
  constexpr int points = 12;
  for (int k = 1; k <= points; ++k) {
    const double z = -1.01 * interval * k / points;
    const double damping = std::min(-z / 4, 0.1) * (points - k) / points;
    constraints.push_back(log_growth(step_matrix(ends, z, 1)) + damping);
  }
}

/// With λ = 0 only the fast disturbances count: the slow ones are the equation's own solutions.
void add_feedback(std::vector<double>& constraints, const Feedback& feedback, double interval) {
  for (int k = 1; k <= 6; ++k) {
    const Complex turn = std::polar(1.0, std::numbers::pi * k / 6);
    for (const double z : {-stability_share * interval, -0.5 * interval}) {
      constraints.push_back(feedback.log_gain(z, turn) + std::log(-z / 2));
    }
    if (k >= 3) constraints.push_back(feedback.log_gain(0, turn) + std::log(0.3 * interval));
  }
}

/// Large weights magnify rounding, and the noise that a change of the step leaves behind, so their
/// size enters the objective.
void add_step_changes(Merit& merit, const Candidate& candidate, const Weights& ends,
                      double interval) {
  const int s = candidate.stages();
  std::vector<double> sizes{1};
  const auto add_sizes = [&](const Weights& weights) {
    for (const double weight : weights.reshaped()) sizes.push_back(weight / (10 * std::sqrt(s)));
  };
  add_sizes(ends);
  for (const int rung : {2, 6}) {
    const double ratio = rung_ratio(rung);
    const Weights up = candidate.ends(ratio);
    const Weights down = candidate.ends(1 / ratio);
    add_sizes(up / rung);
    for (const double share : {0.25, 0.5, 0.75}) {
      const double z = -interval * share / ratio;
      const Weights both =
          step_matrix(down, z / ratio, 1 / ratio).lazyProduct(step_matrix(up, z, ratio));
      merit.constraints.push_back(log_growth(both) / 2);
    }
    merit.constraints.push_back(std::pow(up(s, 0) * ratio, 2) - 1);
  }
  add_term(merit, sizes, 0.3);
}

}  // namespace

Merit assess(const Candidate& candidate, double interval, double accuracy) {
  const Weights ends = candidate.ends();
  Merit merit;
  add_bounds(merit.constraints, candidate, ends);
  add_interval(merit.constraints, ends, interval);
  add_feedback(merit.constraints, Feedback(candidate, ends), interval);
  add_step_changes(merit, candidate, ends, interval);
  add_errors(merit, candidate, ends, interval, accuracy);
  return merit;
}

std::string describe_constraints(double interval) {
  return "real stability interval at least " + text(interval) + "; stable up to " +
         text(stability_share * interval, 3) +
         " with a delayed term of half the size; |v(1) - 1| <= " + text(parasitic_bound) +
         "; stable when the step alternates by the ratios 1.19 and 1.68; " + "abscissae at least " +
         text(least_gap) + " apart in [0, " + text(last_abscissa) + "]";
}

bool stable_throughout(const Candidate& candidate, double interval) {
  const Weights ends = candidate.ends();
  for (int k = 1; k <= 400; ++k) {
    if (!(log_growth(step_matrix(ends, -interval * k / 400, 1), 20) < 0)) return false;
  }
  return true;
}

}  // namespace rfde::detail
