// The limits on the work of an adaptive solve.
#pragma once

#include <rfde/detail/control/stiffness.hpp>
#include <rfde/detail/drive/parts.hpp>
#include <rfde/detail/drive/validate.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>

namespace rfde::detail {

/// A solve that is sure to pass its limit is given up early. All of it yields to `max_steps`.
template <class T>
class Budget {
 public:
  Budget(Parts<T>& parts, const ErrorNorm<T>& norm)
      : step_(parts.step),
        probe_(parts.probe),
        norm_(norm),
        end_(parts.task.problem.t_end),
        most_evaluations_(parts.round.most_evaluations),
        is_automatic_(parts.plan.is_automatic),
        chosen_(parts.options.max_steps > 0),
        most_(chosen_ ? parts.options.max_steps : most_solver_steps),
        inspected_{0, step_.t()},
        trend_(inspected_) {}

  /// The count of steps at which the next call of exceeded() or inspect() is due.
  [[nodiscard]] std::size_t due_steps() const { return std::min(inspected_.steps + period, most_); }
  [[nodiscard]] bool inspection_due() const { return steps() >= inspected_.steps + period; }

  [[nodiscard]] std::optional<Outcome> exceeded() const {
    if (is_overdrawn(step_.evaluations() + probe_.evaluations()))
      return Outcome{Status::step_limit,
                     "it would take too much work after t = " + text(step_.t())};
    if (steps() < most_) return {};
    return Outcome{Status::step_limit,
                   "the limit of " + text(most_) + " steps was reached at t = " + text(step_.t())};
  }

  /// Why the end is out of reach at the present pace, if it is.
  std::optional<Outcome> inspect(bool is_explicit) {
    const Mark since = std::exchange(inspected_, {steps(), step_.t()});
    const double left = steps_left(since);
    const T h = (step_.t() - since.t) / static_cast<Index>(steps() - since.steps);
    const auto bearable = static_cast<double>(chosen_ ? most_ - steps() : most_stiff_steps);
    const double rate = is_explicit && left > bearable ? stiffness(h) : 0;
    stiff_inspections_ = rate > 0 ? stiff_inspections_ + 1 : 0;
    if (stiff_inspections_ >= lasting) {
      return Outcome{
          Status::too_stiff,
          "the problem is too stiff for an explicit method: at t = " + text(step_.t(), 6) +
              " a decay rate of " + text(rate, 2) + " holds the step at " + text(h, 2) + ", and " +
              text(left, 2) + " more steps would be needed; set max_steps to allow them" +
              (is_automatic_ ? "" : ", or name an implicit method or none")};
    }
    if (steps() < trend_.steps + trend_steps) return {};
    const double needed = steps_left(std::exchange(trend_, inspected_));
    if (chosen_ || needed <= static_cast<double>(most_)) return {};
    return Outcome{Status::step_limit, "at t = " + text(step_.t()) + ", after " + text(steps()) +
                                           " steps, " + text(needed, 2) +
                                           " more would be needed; set max_steps to allow them"};
  }

 private:
  struct Mark {
    std::size_t steps;
    T t;
  };

  /// Steps between two inspections, each of which costs about one.
  static constexpr std::size_t period = 1024;
  /// Stiffness that lasts for so many inspections is no transient.
  static constexpr int lasting = 16;
  /// Beyond this many steps an implicit method would be a thousand times as quick.
  static constexpr std::size_t most_stiff_steps = 1'000'000;
  /// The pace of so many steps is taken to last. They take a cheap f a twentieth of a second.
  static constexpr std::size_t trend_steps = 512 * period;
  /// Stability sets the step if hλ is this large, and λ this many times the solution's own rate.
  static constexpr double stiff_product = 0.1;
  static constexpr double stiff_ratio = 100;

  [[nodiscard]] std::size_t steps() const { return step_.past().steps(); }

  /// To give up a solve that is mostly done would waste more than it saves.
  [[nodiscard]] bool is_overdrawn(std::size_t evaluations) const {
    if (evaluations <= most_evaluations_) return false;
    const bool is_mostly_done = 2 * (end_ - step_.t()) < step_.t() - step_.past().t0();
    return !is_mostly_done || evaluations - most_evaluations_ > most_evaluations_ / 2;
  }

  [[nodiscard]] double steps_left(const Mark& since) const {
    return static_cast<double>((end_ - step_.t()) / (step_.t() - since.t)) *
           static_cast<double>(steps() - since.steps);
  }

  /// The spectral radius of ∂f/∂x(t), if it and not the solution's own pace sets the step; else 0.
  double stiffness(const T& h) {
    const double rate = spectral_radius(step_, norm_, probe_, step_.h());
    const Weights<T> weights(norm_, step_);
    const double pace = weights.size(step_.first_slope()) / std::max(1.0, weights.size(step_.y()));
    return rate * static_cast<double>(h) > stiff_product && rate > stiff_ratio * pace ? rate : 0;
  }

  const Step<T>& step_;
  Probe<T>& probe_;
  const ErrorNorm<T>& norm_;
  T end_;
  std::size_t most_evaluations_;
  bool is_automatic_;
  bool chosen_;  ///< The user has set the limit.
  std::size_t most_;
  Mark inspected_;
  Mark trend_;
  int stiff_inspections_ = 0;
};

}  // namespace rfde::detail
