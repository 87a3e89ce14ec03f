// The measures of stability and of error that explicit and implicit methods share.
#pragma once

#include "candidate.hpp"
#include "merit.hpp"

#include <complex>
#include <vector>

namespace rfde::detail {

using Complex = std::complex<double>;
/// As Candidate::ends gives them.
using Weights = Eigen::MatrixXd;

inline constexpr double parasitic_bound = 0.3;
/// Between two abscissae.
inline constexpr double least_gap = 0.05;

/// The logarithm of ‖M^n‖^(1/n) for n = 2^squarings. It bounds the spectral radius from above and,
/// unlike that, is smooth where two eigenvalues meet.
double log_growth(const Eigen::MatrixXd& step, int squarings = 6);

void add_parasitic_root(std::vector<double>& constraints, const Weights& ends);

/// Adds weight × log Σ terms² to the objective.
void add_term(Merit& merit, const std::vector<double>& terms, double weight);

/// The loop that a long delay closes in x' = λx + b x(t - τ): a disturbance of the stages enters
/// the dense solution, and comes back as a disturbance. It dies out if h|b| times the gain is
/// below 1.
class Feedback {
 public:
  /// For so many evenly spaced values of τ/h mod 1.
  Feedback(const Candidate& candidate, const Weights& ends, int offsets);

  /// One for each of those, for z = hλ and a disturbance that is multiplied by `turn` each step.
  [[nodiscard]] std::vector<double> log_gains(double z, Complex turn) const;

 private:
  struct Sample {
    bool next_step;
    Eigen::VectorXd weights;
  };

  int s_;
  const Weights& ends_;
  std::vector<Sample> samples_;
};

/// Errors on x' = λ(x - g) + g' with g = exp(μt), where z = hλ and m = hμ, once the stage errors
/// have settled. The mesh error adds up over the steps until it decays or a few radians pass.
class TestEquations {
 public:
  TestEquations(const Candidate& candidate, const Weights& ends);

  void add_errors(Complex m, Complex z, double weight, std::vector<double>& out) const;

 private:
  const Candidate& candidate_;
  const Weights& ends_;
  std::vector<Eigen::VectorXd> dense_;
};

}  // namespace rfde::detail
