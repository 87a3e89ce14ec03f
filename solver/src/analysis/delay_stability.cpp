// The method on x' = a x + b x(t − τ).
#include <rfde/analysis.hpp>
#include <rfde/detail/support/text.hpp>

#include "../private_eigen.hpp"
#include "contour.hpp"
#include "recurrence.hpp"

#include <unsupported/Eigen/FFT>

#include <algorithm>
#include <bit>
#include <limits>
#include <numbers>
#include <stdexcept>

namespace rfde {

using detail::LinearForm;
using Complex = std::complex<double>;

struct DelayStability::Recurrence {
  struct Stage {
    LinearForm<double> present, delayed;
    std::size_t steps_back = 0;
  };

  Recurrence(const Method& method, double steps_per_delay)
      : ratio(steps_per_delay),
        reuse(method.evaluations_per_step() < method.stages()),
        solution(detail::linear_form(method, method.stages(), 1)) {
    std::size_t degree = 2;
    for (const double c : detail::abscissae(method)) {
      const int row = static_cast<int>(stages.size());
      // Inside the step a stage reads its own polynomial, and before it the solution.
      const double back = std::max(0.0, std::floor(ratio - c) + 1);
      const int source = back == 0 ? row : method.stages();
      stages.push_back({detail::linear_form(method, row, c),
                        detail::linear_form(method, source, c - ratio + back),
                        static_cast<std::size_t>(back)});
      degree += stages.back().steps_back + 1;
    }
    terms = degree + 1;
    circle.resize(std::bit_ceil(terms));
    for (std::size_t k = 0; k < circle.size(); ++k) {
      circle[k] = std::polar(1.0, -2 * std::numbers::pi * k / circle.size());
    }
  }

  /// True if every solution grows more slowly than exp(rate t/τ).
  [[nodiscard]] bool slower_than(double rate, double a, double b) const {
    // The determinant's values on a circle are the Fourier transform of its coefficients.
    const std::size_t n = circle.size();
    const double radius = std::exp(-rate / ratio);
    std::vector<double> delayed_weights;
    for (const Stage& stage : stages) {
      delayed_weights.push_back(b / ratio * std::pow(radius, stage.steps_back));
    }
    std::vector<Complex> values(n);
    for (std::size_t k = 0; k <= n / 2; ++k) {
      const Complex zeta = radius * circle[k];
      values[k] = detail::step_determinant(solution, reuse, zeta, [&](std::size_t i, Complex* row) {
        const Stage& stage = stages[i];
        stage.present.subtract_from(row, Complex(a / ratio), zeta);
        stage.delayed.subtract_from(row, delayed_weights[i] * circle[k * stage.steps_back % n],
                                    zeta);
      });
    }
    thread_local Eigen::FFT<double> fft;
    std::vector<double> coefficients(n);
    fft.inv(coefficients.data(), values.data(), static_cast<Eigen::Index>(n));
    coefficients.resize(terms);
    return detail::roots_inside(std::move(coefficients));
  }

  double ratio;
  bool reuse;
  LinearForm<double> solution;
  std::vector<Stage> stages;
  std::size_t terms = 0;
  std::vector<Complex> circle;
};

DelayStability::DelayStability(const Method& method, double ratio) {
  if (!(ratio > 0 && ratio <= max_ratio)) {
    throw std::invalid_argument("the ratio of the delay to the step is " + detail::text(ratio) +
                                "; it must be above 0 and at most " + detail::text(max_ratio));
  }
  recurrence_ = std::make_shared<Recurrence>(method, ratio);
}

bool DelayStability::is_stable(double a, double b) const {
  return recurrence_->slower_than(1e-10 * recurrence_->ratio, a, b);
}

double DelayStability::growth_rate(double a, double b) const {
  const auto slower = [&](double rate) { return recurrence_->slower_than(rate, a, b); };
  const bool decays = slower(0);
  // Past this, a step changes the solution by more than double can resolve.
  const double limit = 36 * recurrence_->ratio;
  double near = 0;
  double far = (decays ? -1 : 1) * std::min(1.0, recurrence_->ratio) / 16;
  for (; slower(far) == decays; near = std::exchange(far, 2 * far)) {
    if (std::abs(far) > limit) return far * std::numeric_limits<double>::infinity();
  }
  for (int i = 0; i < 40; ++i) {
    const double middle = (near + far) / 2;
    (slower(middle) == decays ? near : far) = middle;
  }
  return (near + far) / 2;
}

std::vector<Curve> DelayStability::boundary() const {
  // Each test costs a determinant at every point of the circle, so large cases get a coarser grid.
  const auto unknowns = static_cast<double>(recurrence_->solution.now.size());
  const auto terms = static_cast<double>(recurrence_->terms);
  const double cost = terms * (unknowns * unknowns * (unknowns + 12) + terms / 2);
  const int cells = static_cast<int>(std::clamp(std::sqrt(4e9 / cost), 20.0, 56.0));
  return detail::trace_boundary([&](double a, double b) { return is_stable(a, b); },
                                std::min(recurrence_->ratio, 2.0), cells, boundary_cut());
}

double DelayStability::boundary_cut() const {
  // Both in units of 1/h. At the cut, the set has nearly its limiting shape, which is a wedge.
  constexpr double very_stiff = 1e6;
  constexpr double cut = 25;
  const double ratio = recurrence_->ratio;
  return is_stable(-very_stiff * ratio, 0) ? cut * std::max(ratio, 1.0) : HUGE_VAL;
}

Curve DelayStability::equation_boundary(double extent) {
  // The root 0 lies on a + b = 0, and the roots ±iθ on a = θ cot θ, b = −θ / sin θ.
  extent = std::max(extent, 1.0);
  Curve curve{{-extent, extent}, {1, -1}};
  constexpr int points = 60;
  for (int i = 1;; ++i) {
    const double theta = std::numbers::pi * (1 - std::exp(-4.0 * i / points));
    curve.push_back({theta / std::tan(theta), -theta / std::sin(theta)});
    if (!(curve.back()[1] > -extent) || i == 5 * points) return curve;
  }
}

}  // namespace rfde
