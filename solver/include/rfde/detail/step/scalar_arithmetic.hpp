// The arithmetic of one step for a single equation and a known shape. See arithmetic.hpp.
#pragma once

#include <rfde/detail/method/shapes.hpp>
#include <rfde/detail/step/step.hpp>
#include <rfde/detail/support/pack.hpp>

#include <array>
#include <cmath>

namespace rfde::detail {

/// The slopes stay in registers, and the vector unit runs across the powers of α. They are also
/// written to the step, for reads inside the step.
template <int ShapeIndex>
class ScalarArithmetic {
  static constexpr Shape shape = shapes[ShapeIndex];
  static constexpr int s = shape.stages;
  static constexpr int slopes = 2 * s + 1;

 public:
  static constexpr bool adaptive = shape.adaptive();

  RFDE_FLAT explicit ScalarArithmetic(Step<double>& step) : step_(step), y_(*step.y()) {
    if constexpr (shape.two_step) unroll<s + 1>([&](auto j) { z_[j] = step_.rows().previous[j]; });
    z_[s + 1] = step_.rows().current[1];
  }

  RFDE_FLAT void stages(const Equation<double>& equation, double t, bool first_known) {
    const double h = step_.h();
    const double* c = step_.table().c.data();
    const double* ends = step_.table().ends.data();
    unroll<s>([&](auto i) RFDE_FLAT_LAMBDA {
      if (i == 0 && first_known) return;
      constexpr int last = shape.last_slope(i);
      const double* w = ends + i * slopes;
      double value = y_;
      if constexpr (i > 0) value = (y_ + h * sum<i, last>(w)) + (h * w[last]) * z_[last];
      const double time =
          i == 0 ? std::max(t, step_.earliest()) : std::min(t + c[i] * h, step_.latest());
      step_.rows().current[i + 1] = z_[s + 1 + i] =
          equation.call_scalar(equation.object, step_.reader(), time, i, value);
    });
  }

  RFDE_FLAT bool finish() {
    constexpr int width = std::min(native_width, shape.degree <= 4 ? 4 : 8);
    constexpr int last = shape.last_slope(s);
    const double h = step_.h();
    const double* w = step_.table().ends.data() + s * slopes;
    const double rest = sum<s, last>(w);
    mean_ = rest + w[last] * z_[last];
    y_next_ = y_ + h * mean_;

    const double* weights = step_.table().weights.data() + s * slopes * shape.powers();
    double* rows = step_.draft();
    unroll<(shape.degree + width - 1) / width>([&](auto part) RFDE_FLAT_LAMBDA {
      const auto weight = [&](int j) {
        return load<width>(weights + j * shape.powers() + part * width);
      };
      // This may run over into the next slot, which is not in use yet.
      store(rows + 1 + part * width, h * combine<Pack<width>, shape.masks[s]>(weight));
    });
    rows[0] = y_;
    return std::isfinite(y_next_);
  }

  /// Evaluates f at the end of the step.
  RFDE_FLAT void close(const Equation<double>& equation, double t) {
    z_[slopes] = equation.call_scalar(equation.object, step_.reader(), t, no_stage, y_next_);
  }

  /// In units of the tolerance.
  template <class Norm>
  [[nodiscard]] RFDE_FLAT double error(const Norm& norm, double t) const {
    constexpr int width = std::min(native_width, estimates);
    const double* rules = step_.table().null_rules.data();
    double largest = 0;
    unroll<estimates / width>([&](auto part) RFDE_FLAT_LAMBDA {
      const auto rule = [&](int j) { return load<width>(rules + j * estimates + part * width); };
      const Pack<width> errors = magnitude(combine<Pack<width>, (2U << slopes) - 1>(rule));
      unroll<width>([&](auto k) { largest = larger(largest, double(errors[int(k)])); });
    });
    return largest * (step_.h() / norm.scale(0, y_, y_next_, t, mean_));
  }

  RFDE_FLAT void shift() {
    *step_.rows().y = y_ = y_next_;
    if constexpr (shape.two_step) {
      step_.rows().current[0] = z_[0] = mean_;
      unroll<s>([&](auto j) { z_[j + 1] = z_[s + 1 + j]; });
      step_.shift_slopes();
    }
  }
  RFDE_FLAT void reuse_last_stage() { step_.rows().current[1] = z_[s + 1] = z_[2 * s]; }
  RFDE_FLAT void keep_end_slope() { step_.rows().current[1] = z_[s + 1] = z_[slopes]; }

  /// Leaves a proposed step where the driver looks for it.
  RFDE_FLAT void save() {
    *step_.rows().y_next = y_next_;
    step_.rows().current[0] = mean_;
    *step_.rows().end_slope = z_[slopes];
  }

 private:
  /// Σ weight(j) z_j over the bits of Mask, in two chains, the newest slope last.
  template <class V, unsigned Mask, class Weight>
  RFDE_FLAT V combine(const Weight& weight) const {
    constexpr int count = std::popcount(Mask);
    V even{};
    V odd{};
    unroll<slopes + 1>([&](auto j) RFDE_FLAT_LAMBDA {
      if constexpr ((Mask >> j & 1U) != 0) {
        constexpr int place = std::popcount(Mask & ((1U << j) - 1));
        if constexpr (place == count - 1 && count > 4) even += odd;
        V& chain = place % 2 == 1 && place < count - 1 && count > 4 ? odd : even;
        if constexpr (place == 0 || (place == 1 && count > 4)) {
          chain = weight(j) * z_[j];
        } else {
          chain += weight(j) * z_[j];
        }
      }
    });
    return even;
  }

  /// A row's sum without the slope `Last`.
  template <int Row, int Last>
  RFDE_FLAT double sum(const double* w) const {
    return combine<double, shape.masks[Row] & ~(1U << Last)>([&](int j) { return w[j]; });
  }

  Step<double>& step_;
  double y_;
  double y_next_ = 0;
  double mean_ = 0;
  std::array<double, slopes + 1> z_{};
};

}  // namespace rfde::detail
