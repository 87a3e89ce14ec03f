// Measures stiffness, and keeps the step inside the stability interval.
#pragma once

#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/control/step_control.hpp>
#include <rfde/detail/control/swing.hpp>
#include <rfde/detail/method/stability_limit.hpp>
#include <rfde/detail/step/probe.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace rfde::detail {

/// The spectral radius of ∂f/∂x, by power iteration, where x is held constant over half a step of
/// length h: a delay shorter than that is as stiff as none. 0 if f is not finite there.
template <class T>
double spectral_radius(const Step<T>& step, const ErrorNorm<T>& norm, Probe<T>& probe, const T& h) {
  constexpr int passes = 6;  // The step needs the radius to a tenth only.
  const Index d = step.dimension();
  const Weights<T> weights(norm, step);
  const double nudge =
      std::max(1.0, weights.size(step.y())) * std::sqrt(static_cast<double>(epsilon<T>()));
  Scratch<T> rows(3, step.stride());
  T* direction = rows[0];
  T* state = rows[1];
  T* unmoved = rows[2];
  // No eigenvector is orthogonal to so irregular a start, except by chance.
  for (Index k = 0; k < d; ++k)
    direction[k] = norm.scale(k, step, step.y()) * std::cos(static_cast<double>(k * k));
  const T time = step.t() + h / 2;
  probe.at_rest(step.y(), time, unmoved);
  double growth = 1;
  double earlier = 1;
  for (int pass = 0; pass < (d == 1 ? 1 : passes) && growth > 0; ++pass) {
    const T factor = nudge / weights.size(direction);
    each(d, [&](Index k) { state[k] = step.y()[k] + factor * direction[k]; });
    probe.at_rest(state, time, direction);
    each(d, [&](Index k) { direction[k] -= unmoved[k]; });
    earlier = growth;
    growth = weights.size(direction) / nudge;
  }
  // Two passes together are steady for a complex pair too.
  const double radius = d == 1 ? growth : std::sqrt(growth * earlier);
  return std::isfinite(radius) ? radius : 0;
}

/// Error control alone finds the stability limit by crossing it again and again. The noise of each
/// crossing comes back through the delay, and costs a quarter of the work. So once a step fails
/// or keeps shrinking near the limit, the step is capped a little below it, and the limit is
/// measured now and then. On a problem that is not stiff, ever fewer signs are looked into.
template <class T>
class StabilityCap {
 public:
  /// Stiffness can cost accuracy long before it costs stability. If that is of interest too, it
  /// `keeps_looking` now and then without any sign.
  StabilityCap(const Step<T>& step, const ErrorNorm<T>& norm, Probe<T>& probe,
               const MethodData& method, bool keeps_looking)
      : step_(step),
        norm_(norm),
        probe_(probe),
        method_(&method),
        keeps_looking_(keeps_looking),
        due_steps_(next_look()) {}

  /// Infinite while stability does not bind.
  [[nodiscard]] const T& longest() const { return longest_; }
  [[nodiscard]] bool binds() const { return binds_; }
  [[nodiscard]] double binding_rate() const { return binds_ ? rate_ : 0; }
  /// The spectral radius as it was measured last.
  /// Reads with a short delay may cancel it, as in a diffusive coupling, and still make the problem
  /// stiff. Then it is measured once more without them.
  [[nodiscard]] double rate() const {
    return reads_inside_ && !binds_ ? std::max(rate_, spectral_radius(step_, norm_, probe_, T(0)))
                                    : rate_;
  }
  /// review() is due when the steps of the solve, or the cuts of step control, reach these.
  [[nodiscard]] std::size_t due_steps() const { return due_steps_; }
  [[nodiscard]] std::size_t due_cuts() const { return due_cuts_; }

  /// These return whether they have measured.
  bool after_rejected(const T& h) {
    if (++rejections_ < patience_ || is_paced()) return false;
    rejections_ = 0;
    period_ = least_period;
    measure(h);
    patience_ = binds() ? 1 : std::min(2 * patience_, most_patience);
    return true;
  }

  /// For a start that proves far too long, as it does if the problem is stiff from the outset. It
  /// leaves the cap as it is.
  bool after_setback() {
    if (++setbacks_ < setback_patience_) return false;
    setback_patience_ = std::min(4 * setback_patience_, most_setback_patience);
    setbacks_ = 0;
    measure_rate(step_.h());
    return true;
  }

  /// Likewise, and at once.
  void measure_rate(const T& h) {
    rate_ = spectral_radius(step_, norm_, probe_, h);
    const Reads<T>& reads = probe_.reads();
    reads_inside_ = false;
    for (std::size_t k = 0; k < reads.count; ++k) {
      const T& argument = reads.lanes[k].argument;
      reads_inside_ = reads_inside_ || (argument > step_.t() && argument < step_.t() + h / 2);
    }
  }

  /// Another explicit method takes over.
  void change_order(const MethodData& method) {
    if (binds_)
      longest_ *= method.cached<RealInterval>().length / method_->cached<RealInterval>().length;
    method_ = &method;
  }

  /// The method takes over again from another, with the step h.
  void resume(const T& h) {
    longest_ = h;
    binds_ = true;
    period_ = least_period;
    patience_ = 1;
    due_steps_ = 0;
  }

  bool review(std::size_t cuts) {
    if ((cuts >= due_cuts_ || step_.past().steps() >= due_steps_) && is_paced()) {
      due_cuts_ = std::max(due_cuts_, cuts + 4 * first_free_cuts);
      due_steps_ = next_look();
      return false;
    }
    const bool many_cuts = cuts >= due_cuts_;
    if (many_cuts) {
      period_ = least_period;
      measure(step_.previous_h());
      free_cuts_ = binds() ? cuts_while_stiff : std::min(cut_backoff * free_cuts_, most_free_cuts);
      due_cuts_ = cuts + free_cuts_;
    }
    if (step_.past().steps() < due_steps_) return many_cuts;
    const T before = longest_;
    measure(std::min(step_.previous_h(), longest_));
    const bool steady = magnitude(T(longest_ - before)) < steady_change * before;
    period_ = std::clamp(steady ? 2 * period_ : period_ / 2, least_period, most_period);
    return true;
  }

 private:
  static constexpr std::size_t never = std::numeric_limits<std::size_t>::max();
  /// Steps between two measurements while the cap binds. One costs about as much as a step.
  static constexpr std::size_t least_period = 4;
  static constexpr std::size_t most_period = 128;
  /// A change of the cap by less than half a rung changes no step.
  static constexpr double steady_change = 0.03;
  /// Rejections and cuts that pass without a look. At the most, the looks cost under a hundredth of
  /// the work, and stiffness that sets in late is still found.
  static constexpr int most_patience = 64;
  static constexpr std::size_t first_free_cuts = 4;
  static constexpr std::size_t cuts_while_stiff = 16;
  static constexpr std::size_t cut_backoff = 8;
  static constexpr std::size_t most_free_cuts = 4096;
  /// No useful method is unstable at a smaller hλ, so its interval need not be computed.
  static constexpr double harmless = 0.05;
  /// Shares of the interval between which the cap binds. Once it does, the noise of one crossing
  /// holds the step well below the limit for a while. Far beyond it, no measurement can be right.
  static constexpr double binds_from = 0.4;
  static constexpr double still_binds_from = 0.1;
  static constexpr double binds_until = 2;

  static constexpr int most_setback_patience = 256;
  /// Steps between two looks without a sign, which then cost half a percent.
  static constexpr std::size_t look_period = 256;

  [[nodiscard]] std::size_t next_look() const {
    return keeps_looking_ ? step_.past().steps() + look_period : never;
  }

  /// Whether the solution itself changes so quickly that it explains the last step. Then there is
  /// no stiffness to look for.
  [[nodiscard]] bool is_paced() const {
    if (binds_ || step_.past().pieces().count() == 0) return false;
    // Of the angle that accuracy allows. A step held by stability covers far less.
    constexpr double share = 0.25;
    const Swing swing = swing_of(step_, norm_);
    return swing.turn > share * reach(method_->order, swing.size(method_->order, usual_error));
  }

  void measure(const T& h) {
    measure_rate(std::min(step_.h(), longest_));
    const double z = rate_ * static_cast<double>(h);
    const double interval = z > harmless ? method_->cached<RealInterval>().length : 0;
    binds_ = z > (binds_ ? still_binds_from : binds_from) * interval && z < binds_until * interval;
    longest_ = binds_ ? T(stability_share * interval / rate_) : infinity<T>();
    due_steps_ = binds_ ? step_.past().steps() + period_ : next_look();
  }

  const Step<T>& step_;
  const ErrorNorm<T>& norm_;
  Probe<T>& probe_;
  const MethodData* method_;
  bool keeps_looking_;
  bool binds_ = false;
  double rate_ = 0;
  bool reads_inside_ = false;
  T longest_ = infinity<T>();
  std::size_t due_steps_;
  std::size_t period_ = least_period;
  std::size_t free_cuts_ = first_free_cuts;
  std::size_t due_cuts_ = first_free_cuts;
  int rejections_ = 0;
  int patience_ = 1;
  int setbacks_ = 0;
  int setback_patience_ = 1;
};

}  // namespace rfde::detail
