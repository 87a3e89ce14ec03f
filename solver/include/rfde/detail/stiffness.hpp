// Measures stiffness, and keeps the step inside the stability interval.
#pragma once

#include <rfde/detail/estimate.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace rfde::detail {

/// The length of a method's real stability interval, for MethodData::cached.
struct RealInterval {
  explicit RealInterval(const MethodData& method);
  double length;
};

/// The spectral radius of ∂f/∂x, by power iteration, where x is held constant over the next half
/// step: a delay shorter than that is as stiff as none. It uses the proposed piece and its end
/// slope.
template <class T>
double spectral_radius(Engine<T>& e, Estimator<T>& estimator) {
  const Index d = e.dimension();
  estimator.weigh(e.y, e.first_slope());
  const double nudge = std::max(1.0, estimator.size(e.y)) *
                       std::sqrt(static_cast<double>(std::numeric_limits<T>::epsilon()));
  T* direction = e.spare_row(2);
  for (Index k = 0; k < d; ++k) {
    direction[k] =
        (e.atol[k] + e.rtol[k] * magnitude(e.y[k])) * std::cos(static_cast<double>(k * k));
  }
  std::fill_n(e.proposed(), (e.pieces().degree() + 1) * e.stride(), T(0));
  const auto evaluate = [&](const T& factor, T* out) {
    each(d, [&](Index k) { e.proposed()[k] = e.y[k] + factor * direction[k]; });
    e.evaluate(e.inside(e.t() + std::min(e.h, e.longest) / 2), e.proposed(), out);
  };
  evaluate(T(0), e.end_slope);
  double growth = 1;
  double earlier = 1;
  for (int pass = 0; pass < (d == 1 ? 1 : 6) && growth > 0; ++pass) {
    evaluate(T(nudge / estimator.size(direction)), direction);
    each(d, [&](Index k) { direction[k] -= e.end_slope[k]; });
    earlier = growth;
    growth = estimator.size(direction) / nudge;
  }
  copy_row(e.y, d, e.proposed());
  e.fault = Status::success;
  // Two passes together are steady for a complex pair too.
  const double radius = d == 1 ? growth : std::sqrt(growth * earlier);
  return std::isfinite(radius) ? radius : 0;
}

/// Error control alone finds the stability limit by crossing it again and again. The noise of each
/// crossing comes back through the delay, and costs a quarter of the work. So once a step fails
/// or keeps shrinking near the limit, the step is capped a little below it, and the limit is
/// measured now and then.
template <class T>
class StabilityCap {
 public:
  StabilityCap(Engine<T>& engine, Estimator<T>& estimator, const MethodData& method,
               const T& longest)
      : e_(engine), estimator_(estimator), method_(method), longest_(longest) {
    e_.longest = longest;
  }

  /// How many steps may be taken before the next call of review().
  [[nodiscard]] std::size_t free_steps() const { return due_ - e_.record.counters.steps; }

  void after_rejected(const T& h) {
    // On a problem that is not stiff, ever fewer rejections are looked into.
    if (++rejections_ < patience_) return;
    rejections_ = 0;
    period_ = 4;
    patience_ = measure(h) ? 1 : std::min(2 * patience_, 64);
  }

  void review() {
    if (e_.free_cuts <= 0) {
      period_ = 4;
      cuts_ = measure(e_.h_previous) ? 16 : std::min(8 * cuts_, 4096);
      e_.free_cuts = cuts_;
    }
    if (e_.record.counters.steps < due_) return;
    const T before = e_.longest;
    measure(e_.h_previous);
    const bool steady = e_.longest > 0.97 * before && e_.longest < 1.03 * before;
    period_ =
        steady ? std::min<std::size_t>(2 * period_, 128) : std::max<std::size_t>(period_ / 2, 4);
  }

 private:
  static constexpr std::size_t never = std::numeric_limits<std::size_t>::max();
  /// The designed methods bear a delayed term of half the size up to here.
  static constexpr double share = 0.85;

  /// Caps the step if h is near the limit. Far beyond it, the measurement cannot be right.
  bool measure(const T& h) {
    const double rate = spectral_radius(e_, estimator_);
    const double z = rate * static_cast<double>(h);
    const double interval = z > 0.05 ? method_.cached<RealInterval>().length : 0;
    // The noise of one crossing holds the step well below the limit for a while.
    const bool binds = z > (due_ == never ? 0.4 : 0.1) * interval && z < 2 * interval;
    e_.longest = binds ? std::min(longest_, T(share * interval / rate)) : longest_;
    e_.controller.set_stiff(binds);
    due_ = binds ? e_.record.counters.steps + period_ : never;
    return binds;
  }

  Engine<T>& e_;
  Estimator<T>& estimator_;
  const MethodData& method_;
  T longest_;
  std::size_t due_ = never;
  std::size_t period_ = 4;
  int rejections_ = 0;
  int patience_ = 1;
  int cuts_ = 4;
};

}  // namespace rfde::detail
