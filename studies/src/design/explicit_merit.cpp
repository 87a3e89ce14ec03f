#include "explicit_merit.hpp"

#include <rfde/detail/method/ladder.hpp>
#include <rfde/detail/method/stability_limit.hpp>
#include <rfde/detail/support/text.hpp>

#include "criteria.hpp"

#include <cmath>
#include <numbers>

namespace rfde::detail {
namespace {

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
  add_parasitic_root(constraints, ends);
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

/// A smooth stand-in for the worst over τ/h mod 1.
double log_gain(const Feedback& feedback, double z, Complex turn) {
  const std::vector<double> gains = feedback.log_gains(z, turn);
  double sum = 0;
  for (const double gain : gains) sum += std::exp(16 * gain);
  return std::log(sum / static_cast<double>(gains.size())) / 16;
}

/// With λ = 0 only the fast disturbances count: the slow ones are the equation's own solutions.
void add_feedback(std::vector<double>& constraints, const Feedback& feedback, double interval) {
  for (int k = 1; k <= 6; ++k) {
    const Complex turn = std::polar(1.0, std::numbers::pi * k / 6);
    for (const double z : {-stability_share * interval, -0.5 * interval}) {
      constraints.push_back(log_gain(feedback, z, turn) + std::log(-z / 2));
    }
    if (k >= 3) constraints.push_back(log_gain(feedback, 0, turn) + std::log(0.3 * interval));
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

Merit assess_explicit(const Candidate& candidate, double interval, double accuracy) {
  const Weights ends = candidate.ends();
  Merit merit;
  add_bounds(merit.constraints, candidate, ends);
  add_interval(merit.constraints, ends, interval);
  add_feedback(merit.constraints, Feedback(candidate, ends, 4), interval);
  add_step_changes(merit, candidate, ends, interval);
  add_errors(merit, candidate, ends, interval, accuracy);
  return merit;
}

std::string describe_explicit_constraints(double interval) {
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
