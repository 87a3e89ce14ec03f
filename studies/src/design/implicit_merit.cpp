#include "implicit_merit.hpp"

#include <rfde/analysis.hpp>
#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/support/text.hpp>

#include "criteria.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include <cmath>
#include <numbers>
#include <utility>

namespace rfde::detail {
namespace {

using Matrix = Eigen::MatrixXcd;

/// The size of the delayed term, against the undelayed one, that a method must bear.
constexpr double delayed_share = 0.8;
/// Of the eigenvectors of A. Splitting the stage equations by them loses this factor in accuracy.
constexpr double worst_condition = 100;
/// The step may grow by this rung of the ladder for ever.
constexpr int steady_rung = 4;

Matrix implicit_part(const Weights& ends) {
  const Eigen::Index s = ends.rows() - 1;
  return ends.block(0, s + 1, s, s).cast<Complex>();
}

/// One step on x' = λx with μ = 1/(hλ), which may be 0. It maps (y, h times the previous step's
/// mean slope, h times its stage slopes) to the same a step later; `ratio` is h over that step.
Weights step_matrix(const Weights& ends, double mu, double ratio) {
  const Eigen::Index s = ends.rows() - 1;
  Weights known(s + 1, s + 2);
  known << Eigen::VectorXd::Ones(s + 1), ratio * ends.leftCols(s + 1);
  Weights step(s + 2, s + 2);
  step.bottomRows(s) = (mu * Weights::Identity(s, s) - ends.block(0, s + 1, s, s))
                           .partialPivLu()
                           .solve(known.topRows(s));
  step.row(0) = step.row(1) = known.row(s) + ends.row(s).tail(s).lazyProduct(step.bottomRows(s));
  step(1, 0) -= 1;
  return step;
}

/// The values of 1/z at which exp(iθ) is a root of the recurrence.
Eigen::VectorXcd boundary_locus(const Weights& ends, double theta) {
  const Eigen::Index s = ends.rows() - 1;
  const Complex back = std::polar(1.0, -theta);
  const Matrix slopes =
      ends.middleCols(1, s).cast<Complex>() * back + ends.rightCols(s).cast<Complex>();
  const Eigen::VectorXcd start = (ends.col(0).cast<Complex>() * (1.0 - back)).array() + 1.0;
  const Matrix stages =
      slopes.topRows(s) + start.head(s) * slopes.row(s) / (std::conj(back) - start[s]);
  return Eigen::ComplexEigenSolver<Matrix>(stages, false).eigenvalues();
}

/// How far the locus keeps right of the imaginary axis. Near 0 it touches that axis to the order of
/// the method, so for |z| below `knee` the angle is measured against such a power.
double clearance(const Candidate& candidate, const Weights& ends, double theta, double knee) {
  const int power = candidate.order() / 2 * 2 + 1;
  double least = HUGE_VAL;
  for (const Complex mu : boundary_locus(ends, theta)) {
    const double size = std::abs(mu);
    least = std::min(least, mu.real() / size * (1 + std::pow(knee * size, power)));
  }
  return least;
}

/// A method that damps at infinity is A-stable if its locus does not enter the left half-plane.
void add_a_stability(std::vector<double>& constraints, const Candidate& candidate,
                     const Weights& ends, double focus) {
  // With a step of a whole period, no method follows the power any more.
  const double knee = focus * 2 * std::numbers::pi;
  constexpr int points = 12;
  std::vector<double> values;
  for (int k = 1; k <= points; ++k)
    values.push_back(clearance(candidate, ends, std::numbers::pi * k / points, knee));
  // Rounding hides the limit for θ → 0, so that is extrapolated.
  values.push_back((4 * values[0] - values[1]) / 3);
  for (const double value : values) constraints.push_back(-std::asinh(value));
}

struct Spectrum {
  double condition;   ///< Of the eigenvectors.
  double least_real;  ///< Of the eigenvalues, each over its modulus.
};

Spectrum spectrum_of(const Weights& ends) {
  const Eigen::ComplexEigenSolver<Matrix> solver(implicit_part(ends));
  const Matrix& vectors = solver.eigenvectors();
  const auto values = solver.eigenvalues().array();
  return {vectors.norm() * vectors.partialPivLu().inverse().norm() /
              static_cast<double>(vectors.rows()),
          (values.real() / values.abs()).minCoeff()};
}

void add_bounds(std::vector<double>& constraints, const Candidate& candidate, const Weights& ends) {
  double before = 0;
  for (const double c : candidate.c())
    constraints.push_back(least_gap - c + std::exchange(before, c));
  add_parasitic_root(constraints, ends);
  constraints.push_back(std::log(spectrum_of(ends).condition / worst_condition));
}

/// Large weights magnify rounding, and the noise that a change of the step leaves behind, so their
/// size enters the objective.
void add_step_changes(Merit& merit, const Candidate& candidate, const Weights& ends) {
  const int s = candidate.stages();
  std::vector<double> sizes{1};
  const auto add_sizes = [&](const Weights& weights) {
    for (const double weight : weights.reshaped()) sizes.push_back(weight / std::sqrt(s));
  };
  add_sizes(ends);
  for (const int rung : {steady_rung, 6}) {
    const double ratio = rung_ratio(rung);
    const Weights up = candidate.ends(ratio);
    const Weights down = candidate.ends(1 / ratio);
    add_sizes(up / rung);
    for (const double mu : {-1.0, -0.1, 0.0}) {
      const Weights longer = step_matrix(up, mu, ratio);
      const Weights shorter = step_matrix(down, mu * ratio, 1 / ratio);
      merit.constraints.push_back(log_growth(shorter.lazyProduct(longer)) / 2);
      if (rung == steady_rung) merit.constraints.push_back(log_growth(longer));
    }
    merit.constraints.push_back(std::pow(up(s, 0) * ratio, 2) - 1);
  }
  add_term(merit, sizes, 0.3);
}

/// All rows are one polynomial, so what holds for a long delay holds for a short one too.
/// The gain is largest in the stiff limit, where it has narrow peaks over τ/h.
void add_feedback(std::vector<double>& constraints, const Candidate& candidate,
                  const Weights& ends) {
  constexpr int turns = 6;
  constexpr int offsets = 20;
  constexpr double z = -1e4;
  // Room for a peak between the samples.
  constexpr double reserve = 1.02;
  const Feedback feedback(candidate, ends, offsets);
  for (int k = 0; k <= turns; ++k) {
    const Complex turn = std::polar(1.0, std::numbers::pi * k / turns);
    for (const double gain : feedback.log_gains(z, turn))
      constraints.push_back(gain + std::log(-z * delayed_share * reserve));
  }
}

/// As for explicit methods, at two lengths of the step, but mostly on stiff equations.
void add_errors(Merit& merit, const Candidate& candidate, const Weights& ends) {
  const TestEquations equations(candidate, ends);
  const Complex i(0, 1);
  for (const double step : {0.05 * candidate.order(), 0.11 * candidate.order()}) {
    std::vector<double> errors;
    for (const Complex z : {i * step, Complex(-step), Complex(-5), Complex(-1e4)})
      equations.add_errors(i * step, z, 1, errors);
    add_term(merit, errors, 0.25);
  }
}

Merit stability_of(const Candidate& candidate, const Weights& ends, double damping, double focus) {
  Merit merit;
  add_bounds(merit.constraints, candidate, ends);
  add_a_stability(merit.constraints, candidate, ends, focus);
  merit.constraints.push_back(log_growth(step_matrix(ends, 0, 1)) - std::log(damping));
  add_step_changes(merit, candidate, ends);
  return merit;
}

}  // namespace

Merit assess_stability(const Candidate& candidate, double damping, double focus) {
  return stability_of(candidate, candidate.ends(), damping, focus);
}

Merit assess_implicit(const Candidate& candidate, double damping, double focus) {
  const Weights ends = candidate.ends();
  Merit merit = stability_of(candidate, ends, damping, focus);
  add_feedback(merit.constraints, candidate, ends);
  add_errors(merit, candidate, ends);
  return merit;
}

std::string describe_implicit_constraints(double damping) {
  return "A-stable and stiffly accurate; spectral radius at infinity at most " + text(damping) +
         "; stable with a delayed term of " + text(delayed_share) +
         " times the size; |v(1) - 1| <= " + text(parasitic_bound) +
         "; stable when the step keeps growing by the ratio " + text(rung_ratio(steady_rung), 3) +
         ", or alternates by that ratio or by 1.68; eigenvectors of A with a condition of at "
         "most " +
         text(worst_condition) + "; abscissae at least " + text(least_gap) + " apart in (0, 1]";
}

bool is_as_stable_as_asked(const Method& method) {
  constexpr int offsets = 50;
  constexpr double long_delay = 12;
  for (int k = 1; k <= offsets; ++k) {
    for (const double whole : {0.0, long_delay}) {
      const double ratio = whole + static_cast<double>(k) / offsets;
      const DelayStability stability(method, ratio);
      for (const double z : {-3.0, -10.0, -40.0, -1e6}) {
        for (const double share : {-delayed_share, delayed_share}) {
          if (!stability.is_stable(z * ratio, share * z * ratio)) return false;
        }
      }
    }
  }
  return LinearStability(method).is_a_stable();
}

bool splits_well(const Candidate& candidate) {
  // Two eigenvalues may pass close to each other on some rung.
  constexpr double allowance = 10;
  for (int rung = lowest_rung; rung <= highest_rung; ++rung) {
    const Spectrum spectrum = spectrum_of(candidate.ends(rung_ratio(rung)));
    if (!(spectrum.condition <= allowance * worst_condition && spectrum.least_real > 0))
      return false;
  }
  return true;
}

}  // namespace rfde::detail
