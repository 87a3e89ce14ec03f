// Decides how the steps of a neutral equation deal with a short delay of x'.
#pragma once

#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/control/step_control.hpp>
#include <rfde/detail/step/estimate.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

/// An explicit step must not be longer than that delay. The starter can take a longer one by
/// iteration, at the price of some dozen explicit steps.
template <class T>
class NeutralControl {
 public:
  /// The slope of a two-step method's polynomial is rough, and a neutral term can magnify that from
  /// one delay to the next. So if the solve `may_choose`, the starter takes all steps.
  NeutralControl(const Step<T>& step, StepControl<T>& control, bool may_choose)
      : step_(step), control_(control), may_choose_(may_choose) {}

  /// Whether f has read x' so far.
  [[nodiscard]] bool is_active() const { return step_.reads().neutral_delay < infinity<T>(); }
  [[nodiscard]] bool wants_starter() const { return iterates_ || (may_choose_ && is_active()); }
  [[nodiscard]] T longest() const { return iterates_ ? infinity<T>() : delay_; }
  /// A delay that varies is looked at again by this time.
  [[nodiscard]] T until() const { return step_.t() + worthwhile * longest(); }

  /// Between two steps, with so much room to the next stop.
  void review(const T& room) {
    // After a failure the last reads are those of a later time.
    if (control_.failures() == 0) delay_ = step_.reads().neutral_delay;
    const T& wanted = control_.wanted();
    const bool binds = !iterates_ && 2 * wanted > std::exchange(last_delay_, delay_);
    natural_ = binds ? std::max(natural_, wanted) : wanted;
    // Steps that the delay holds back do not show how long they could be.
    if (binds && step_.past().steps() >= next_trial_ && room > 4 * worthwhile * delay_) {
      natural_ = std::max(natural_, T(4 * worthwhile * delay_));
      next_trial_ = 2 * step_.past().steps();
    }
    iterates_ = natural_ > worthwhile * delay_ || wanted == 0;
    if (iterates_) control_.want_at_least(natural_);
  }

  /// After an iterated step of length h, which has no other way to grow.
  void accepted(const T& h, double error) {
    constexpr double aim = 0.05;
    constexpr double most_growth = 4;
    if (error < no_evidence && h > control_.long_step()) return;
    control_.want_at_least(
        h * std::min(most_growth, std::pow(aim / error, 1.0 / (step_.table().degree + 1))));
  }

 private:
  static constexpr int worthwhile = 16;
  /// A trial that fails costs about as much as so many steps.
  static constexpr std::size_t first_trial = 256;

  const Step<T>& step_;
  StepControl<T>& control_;
  bool may_choose_;
  T delay_ = infinity<T>();
  T last_delay_ = infinity<T>();
  T natural_{0};  ///< The step that accuracy alone would allow.
  std::size_t next_trial_ = first_trial;
  bool iterates_ = false;
};

/// A neutral term passes a breaking point on for ever, but mostly damps it. Whether the one at the
/// start of the step has faded so far that the last piece could as well go on for `room`.
template <class T>
bool has_faded(const Step<T>& step, const ErrorNorm<T>& norm, Probe<T>& probe, const T& room,
               const T& span) {
  constexpr double negligible = 0.01;  // In tolerances.
  constexpr int roundings = 1000;      // The slope of a polynomial magnifies them.
  constexpr int share_of_piece = 8;
  const Piece<T> last = step.past().pieces().last();
  const T length = step.t() - last.start;
  Scratch<T> defect(1, step.stride());
  const T time = step.t() + std::min(length, room) / share_of_piece;
  if (probe.defect(last, time, defect[0]).fault) return false;
  const Weights<T> weights(norm, step);
  const double size = weights.size(defect[0]);
  return size * static_cast<double>(summing_length(span, length)) < negligible ||
         size < static_cast<double>(roundings * epsilon<T>()) * weights.size(step.first_slope());
}

}  // namespace rfde::detail
