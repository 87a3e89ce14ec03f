// Notices a solution that slides along a jump of f too finely for the jumps to be located.
#pragma once

#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/step/probe.hpp>

#include <algorithm>
#include <vector>

namespace rfde::detail {

/// Chatter is rejection upon rejection while the solution goes nowhere, because f turns it back.
template <class T>
class Chatter {
 public:
  Chatter(const Step<T>& step, const ErrorNorm<T>& norm, Probe<T>& probe)
      : step_(step), norm_(norm), probe_(probe) {}

  /// Between any two steps.
  void follow() {
    if (anchor_.empty() || excursion_ >= nowhere) return;
    excursion_ = std::max(excursion_, Weights<T>(norm_, step_).distance(step_.y(), anchor_.data()));
  }

  /// Whether the steps since the last call were chatter. `rejected` counts from the start.
  bool found(std::size_t rejected) {
    const std::size_t steps = step_.past().steps();
    const bool suspect = !anchor_.empty() && excursion_ < nowhere &&
                         (rejected - rejected_) * steps_per_rejection > steps - steps_;
    const double distance = 2 * std::max(excursion_, least_excursion);
    anchor_.assign(step_.y(), step_.y() + step_.dimension());
    rejected_ = rejected;
    steps_ = steps;
    excursion_ = 0;
    if (!suspect) return false;
    const double near = push_back(distance);
    return near > 0 && push_back(2 * distance) < level_push * near;
  }

 private:
  /// In tolerances: chatter stays well within the first, and a push is tried beyond the second.
  static constexpr double nowhere = 100;
  static constexpr double least_excursion = 10;
  /// A smooth problem has far fewer rejections than one in so many steps.
  static constexpr std::size_t steps_per_rejection = 16;
  /// A stiff f would push back twice as hard from twice as far; one that jumps, no harder.
  static constexpr double level_push = 1.3;

  /// How hard f points back after the state has followed its slope for so many tolerances.
  double push_back(double distance) {
    const Weights<T> weights(norm_, step_);
    const T* slope = step_.first_slope();
    const T time = distance / weights.size(slope);
    Scratch<T> rows(2, step_.stride());
    T* state = rows[0];
    T* there = rows[1];
    for (Index k = 0; k < step_.dimension(); ++k) state[k] = step_.y()[k] + time * slope[k];
    probe_.at_rest(state, step_.t(), there);
    const double back =
        weights.of([&](Index k) { return there[k] * slope[k] < 0 ? there[k] : T(0); });
    return back > weights.size(there) / 2 ? back : 0;
  }

  const Step<T>& step_;
  const ErrorNorm<T>& norm_;
  Probe<T>& probe_;
  std::vector<T> anchor_;  ///< The state at the last call of found().
  double excursion_ = 0;   ///< From there, in tolerances.
  std::size_t rejected_ = 0;
  std::size_t steps_ = 0;
};

}  // namespace rfde::detail
