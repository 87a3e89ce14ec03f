// Chooses the length of the next implicit step from the error estimate.
#pragma once

#include <rfde/detail/control/controller.hpp>
#include <rfde/detail/step/stepper.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

/// A stiff solution may slow down by many orders, so a step may grow severalfold. But each change
/// costs a factorisation, so a small one is not made. Errors are in units of the tolerance.
template <class T>
class ImplicitControl {
 public:
  /// See StepControl for `long_step`.
  ImplicitControl(const MethodData& method, const T& long_step)
      : exponent_(1.0 / (method.order + 1)),
        most_growth_(method.two_step ? two_step_growth : one_step_growth),
        long_step_(long_step) {}

  /// `wanted` is what was asked for before a stop or a limit shortened the step to h.
  T after_accepted(const T& h, const T& wanted, double error, bool may_grow) {
    double factor = std::min(factor_for(error), most_growth_);
    if (last_h_ > 0 && last_error_ > telling) {
      // What the last two steps each would have allowed. An estimate passes through zero now and
      // then, so it may rise only slowly. If it falls, it is likely to go on falling.
      const double ratio = static_cast<double>(h / last_h_);
      const double trend = ratio * factor_for(error) / factor_for(last_error_);
      if (trend < 1 && error > telling) factor *= std::max(trend, steepest_trend);
      if (trend > last_trend_ * sudden_rise)
        factor *= std::max(last_trend_ * sudden_rise / trend, 1 / std::max(factor, 1.0));
      last_trend_ = std::max(trend, 1.0);
    }
    last_h_ = h;
    last_error_ = error;
    if (!may_grow || std::exchange(rejections_, 0) > 0) factor = std::min(factor, 1.0);
    if (factor > keep_above && factor < keep_below) factor = 1;
    T next = h * factor;
    if (error < no_evidence) next = std::min(next, std::max(h, long_step_));
    return factor == most_growth_ ? std::max(next, wanted) : next;
  }

  T after_rejected(const T& h, double error) {
    // In a layer that the step does not resolve, the error hardly depends on its length.
    const bool is_lawless = ++rejections_ > 2;
    if (error == unsolved_error) return h * (is_lawless ? sharpest_cut : unsolved_cut);
    if (is_lawless || !std::isfinite(error)) return h * sharpest_cut;
    const double cut = std::pow(factor_for(error), rejections_);
    return h * std::clamp(cut, sharpest_cut, least_cut);
  }

  /// What was learnt before a breaking point does not hold after it.
  void restart() {
    last_h_ = 0;
    last_trend_ = 1;
  }

 private:
  static constexpr double aim = 0.25;
  static constexpr double one_step_growth = 5;
  /// Five rungs; see Controller.
  static constexpr double two_step_growth = 1.55;
  /// Within this band the error stays well below the tolerance, and little length is lost.
  static constexpr double keep_above = 0.95;
  static constexpr double keep_below = 1.15;
  /// A smaller error may be what Newton's method has left, which follows no law.
  static constexpr double telling = 0.01;
  static constexpr double steepest_trend = 0.4;
  static constexpr double sudden_rise = 1.2;
  static constexpr double least_cut = 0.85;
  static constexpr double unsolved_cut = 0.4;
  static constexpr double sharpest_cut = 0.1;

  [[nodiscard]] double factor_for(double error) const { return std::pow(aim / error, exponent_); }

  double exponent_;
  double most_growth_;
  T long_step_;
  T last_h_{0};
  double last_error_ = 0;
  double last_trend_ = 1;
  int rejections_ = 0;  ///< In a row.
};

}  // namespace rfde::detail
