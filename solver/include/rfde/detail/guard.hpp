// Ends an adaptive solve that cannot succeed, and says why.
#pragma once

#include <rfde/detail/estimate.hpp>
#include <rfde/detail/faults.hpp>
#include <rfde/detail/stiffness.hpp>
#include <rfde/detail/validate.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace rfde::detail {

/// All checks are made between two steps, with the first slope known.
template <class T>
class Guard {
 public:
  /// Steps between two inspections.
  static constexpr std::size_t period = 1024;

  Guard(Engine<T>& engine, Estimator<T>& estimator, const ProblemFacts<T>& problem,
        const Options<T>& options)
      : e_(engine),
        estimator_(estimator),
        problem_(problem),
        options_(options),
        most_(options.max_steps > 0 ? options.max_steps : most_solver_steps),
        inspected_time_(problem.t0),
        window_time_(problem.t0) {
    for (std::size_t k = 0; k < std::max(options.rtol.size(), options.atol.size()); ++k) {
      near_rounding_ = near_rounding_ || options.rtol[k] < rounding_level * epsilon();
      tolerance_ = std::max(tolerance_,
                            options.rtol[k] > 0 ? options.rtol[k] : absolute_tolerance(options, k));
    }
  }

  /// The loosest relative tolerance.
  [[nodiscard]] double tolerance() const { return tolerance_; }

  /// How many steps the kernel may take on its own.
  [[nodiscard]] std::size_t free_steps() const {
    return near_rounding_ ? 1 : std::min(inspected_ + period, most_) - e_.record.counters.steps;
  }

  void check() {
    const std::size_t steps = e_.record.counters.steps;
    if (near_rounding_) check_rounding();
    if (e_.running()) check_pole();
    if (!inspected_state_.empty()) {
      excursion_ = std::max(excursion_, estimator_.distance(e_.y, inspected_state_.data()));
    }
    if (e_.running() && steps >= most_) {
      e_.stop(Status::step_limit,
              "the limit of " + text(most_) + " steps was reached at t = " + text(e_.t()));
    }
    if (e_.running() && steps >= inspected_ + period) inspect();
  }

  /// A step was not finite. If the solution is about to overflow, no shorter one will help.
  void check_overflow() {
    if (blows_up(0)) stop_for_blow_up();
  }

  /// The step cannot become any shorter.
  void stalled(bool finite) {
    if (blows_up(1e-7)) return stop_for_blow_up();
    if (!finite || e_.fault != Status::success) return stop_for_fault(e_);
    e_.stop(Status::step_too_small,
            "the step fell to the rounding level of t at t = " + text(e_.t()) +
                "; the solution seems to have a singularity there");
  }

  /// The end is reached. If a singularity is closer than the tolerance can tell, it may as well
  /// lie before the end.
  void finish() {
    if (blows_up(std::min(2e-3, 10 * tolerance_), true)) return stop_for_blow_up();
    check_time_rounding();
  }

 private:
  static constexpr int rounding_level = 8;
  static constexpr std::size_t stiff_steps = 1'000'000;
  static constexpr std::size_t window = 512 * period;

  static T epsilon() { return std::numeric_limits<T>::epsilon(); }

  /// Whether some component runs away on a time scale below this share of the time so far.
  [[nodiscard]] bool blows_up(double share, bool only_if_accelerating = false) const {
    using std::abs;
    for (Index k = 0; k < e_.dimension(); ++k) {
      const T size = abs(e_.y[k]);
      if (size > std::numeric_limits<T>::max() / 1e8) return true;
      const T outward = e_.y[k] > 0 ? e_.first_slope()[k] : T(-e_.first_slope()[k]);
      const T length = (e_.t() - problem_.t0) * share;
      if (size > 1e3 * e_.atol[k] && outward * length > size &&
          (!only_if_accelerating || accelerates(k)))
        return true;
    }
    return false;
  }

  /// Whether a component's time scale has shrunk all through a tenfold growth, unlike that of an
  /// exponential or of an oscillation.
  [[nodiscard]] bool accelerates(Index k) const {
    using std::abs;
    const Pieces<T>& pieces = e_.record.pieces;
    const T rate = e_.first_slope()[k] / e_.y[k];
    for (Index i = pieces.front() - 1; i >= 1; --i) {
      const T* rows = pieces.piece(i);
      const T earlier = rows[e_.stride() + k] * pieces.knots()[i].scale / rows[k];
      if (!(earlier > 0 && earlier < rate)) return false;
      if (10 * abs(rows[k]) < abs(e_.y[k]) && 10 * earlier < rate) return true;
    }
    return false;
  }

  void stop_for_blow_up() {
    using std::abs;
    T reached = 0;
    for (Index k = 0; k < e_.dimension(); ++k) reached = std::max(reached, T(abs(e_.y[k])));
    e_.stop(Status::blow_up, "the solution blows up at about t = " + text(e_.t()) +
                                 ", where it has reached " + text(reached, 3));
  }

  void refuse_tolerance(Index k, const T& asked, const T& level, const char* cause) {
    e_.stop(Status::tolerance_too_small,
            "at t = " + text(e_.t()) + " the tolerance " + text(asked, 3) + " of component " +
                text(k) + " is below the rounding level " + text(level, 3) + cause);
  }

  void check_rounding() {
    using std::abs;
    for (Index k = 0; k < e_.dimension(); ++k) {
      const T asked = absolute_tolerance(options_, k) + options_.rtol[k] * abs(e_.y[k]);
      const T level = rounding_level * epsilon() * abs(e_.y[k]);
      if (asked < level)
        return refuse_tolerance(k, asked, level, " of x; loosen it or use a wider type");
    }
  }

  /// So close to a pole of f that one rounding of t matters, steps and the search for a jump could
  /// cross it as if nothing had happened.
  void check_pole() {
    using std::abs;
    for (Index k = 0; k < e_.dimension(); ++k) {
      const T slope = abs(e_.first_slope()[k]);
      const T size = abs(e_.y[k]);
      const bool unresolved = slope * e_.shortest > std::max(T(1e-5 * size), T(e_.atol[k] / 10));
      if (unresolved && slope * (e_.t() - problem_.t0) > 1e6 * largest(k)) return stalled(true);
    }
  }

  /// The largest magnitude of a component at the ends of the steps that are kept.
  [[nodiscard]] T largest(Index k) const {
    const Pieces<T>& pieces = e_.record.pieces;
    T result = magnitude(e_.y[k]);
    for (Index i = 1; i < pieces.front(); ++i)
      result = std::max(result, magnitude(pieces.piece(i)[k]));
    return result;
  }

  void check_time_rounding() {
    using std::abs;
    for (Index k = 0; k < e_.dimension(); ++k) {
      const T slope = abs(e_.first_slope()[k]);
      const T asked = absolute_tolerance(options_, k) +
                      options_.rtol[k] * (abs(e_.y[k]) + e_.h_previous * slope);
      const T level = time_rounding<T> * abs(e_.t()) * slope;
      if (!(level > 5 * asked)) continue;
      if (blows_up(1e-6)) return stop_for_blow_up();
      return refuse_tolerance(k, asked, level,
                              " that the rounding of t causes; loosen it or use a wider type");
    }
  }

  /// Chatter is rejection upon rejection while the solution goes nowhere, because f turns it back.
  void check_chatter() {
    const std::size_t rejected = e_.record.counters.rejected;
    estimator_.weigh(e_.y, e_.first_slope());
    if (!inspected_state_.empty() && rejected > inspected_rejected_ + period / 16 &&
        excursion_ < 100) {
      // A stiff f would push back twice as hard from twice as far.
      const double near = push_back(2 * std::max(excursion_, 10.0));
      if (near > 0 && push_back(4 * std::max(excursion_, 10.0)) < 1.3 * near) stop_for_chatter(e_);
    }
    inspected_state_.assign(e_.y, e_.y + e_.dimension());
    inspected_rejected_ = rejected;
    excursion_ = 0;
  }

  /// How hard f points back after the state has followed its slope for so many tolerances.
  double push_back(double distance) {
    const T* slope = e_.first_slope();
    const T time = distance / estimator_.size(slope);
    T* there = e_.spare_row(2);
    for (Index k = 0; k < e_.dimension(); ++k) e_.stage_value[k] = e_.y[k] + time * slope[k];
    e_.evaluate(e_.inside(e_.t()), e_.stage_value, there);
    const double back =
        estimator_.norm([&](Index k) { return there[k] * slope[k] < 0 ? there[k] : T(0); });
    return back > estimator_.size(there) / 2 ? back : 0;
  }

  void inspect() {
    const std::size_t steps = e_.record.counters.steps;
    const auto left_at = [&](const T& since, std::size_t taken) {
      return static_cast<double>((problem_.t_end - e_.t()) / (e_.t() - since)) *
             static_cast<double>(taken);
    };
    const double left = left_at(inspected_time_, steps - inspected_);
    const T h = (e_.t() - inspected_time_) / static_cast<Index>(steps - inspected_);
    check_chatter();
    inspected_ = steps;
    inspected_time_ = e_.t();
    if (e_.running()) check_time_rounding();

    const auto bearable = static_cast<double>(options_.max_steps > 0 ? most_ - steps : stiff_steps);
    const double rate = e_.running() && left > bearable ? stiffness(h) : 0;
    stiff_inspections_ = rate > 0 ? stiff_inspections_ + 1 : 0;
    if (stiff_inspections_ >= 16) {
      e_.stop(Status::too_stiff, "the problem is too stiff for an explicit method: at t = " +
                                     text(e_.t(), 6) + " a decay rate of " + text(rate, 2) +
                                     " holds the step at " + text(h, 2) + ", and " + text(left, 2) +
                                     " more steps would be needed; set max_steps to allow them");
    }
    if (e_.running() && steps >= window_steps_ + window) {
      const double needed = left_at(window_time_, steps - window_steps_);
      window_steps_ = steps;
      window_time_ = e_.t();
      if (options_.max_steps == 0 && needed > static_cast<double>(most_)) {
        e_.stop(Status::step_limit, "at t = " + text(e_.t()) + ", after " + text(steps) +
                                        " steps, " + text(needed, 2) +
                                        " more would be needed; set max_steps to allow them");
      }
    }
  }

  /// The spectral radius of ∂f/∂x(t), if it and not the solution's own pace sets the step; else 0.
  double stiffness(const T& h) {
    const double rate = spectral_radius(e_, estimator_);
    const double pace = estimator_.size(e_.first_slope()) / std::max(1.0, estimator_.size(e_.y));
    return rate * static_cast<double>(h) > 0.1 && rate > 100 * pace ? rate : 0;
  }

  Engine<T>& e_;
  Estimator<T>& estimator_;
  const ProblemFacts<T>& problem_;
  const Options<T>& options_;
  std::size_t most_;
  bool near_rounding_ = false;
  double tolerance_ = 0;
  std::size_t inspected_ = 0;
  T inspected_time_;
  std::vector<T> inspected_state_;
  std::size_t inspected_rejected_ = 0;

  double excursion_ = 0;  ///< From the inspected state, in units of the tolerance.
  std::size_t window_steps_ = 0;
  T window_time_;
  int stiff_inspections_ = 0;
};

}  // namespace rfde::detail
