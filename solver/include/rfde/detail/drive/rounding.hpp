// What an adaptive solve does at the rounding level of x or of t.
#pragma once

#include <rfde/detail/breaks/jump_search.hpp>
#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/drive/diagnosis.hpp>
#include <rfde/detail/drive/parts.hpp>

#include <algorithm>
#include <optional>
#include <string>

namespace rfde::detail {

/// The arithmetic of one step leaves an error of a few roundings of x.
inline constexpr int state_roundings = 8;

template <class T>
class Rounding {
 public:
  Rounding(Parts<T>& parts, const ErrorNorm<T>& norm)
      : task_(parts.task),
        options_(parts.options),
        step_(parts.step),
        probe_(parts.probe),
        norm_(norm) {
    for (std::size_t k = 0; k < options_.rtol.size(); ++k)
      may_bind_ = may_bind_ || options_.rtol[k] < state_roundings * epsilon<T>();
  }

  /// Whether the tolerance can fall below the rounding level of x, so that each step needs a look.
  [[nodiscard]] bool may_bind() const { return may_bind_; }

  /// Why no step from here can meet the tolerance, if none can.
  [[nodiscard]] std::optional<Outcome> tolerance_refused() const {
    for (Index k = 0; k < step_.dimension() && may_bind_; ++k) {
      const T size = magnitude(step_.y()[k]);
      const T level = state_roundings * epsilon<T>() * size;
      if (asked(k, size) < level)
        return Outcome{Status::tolerance_too_small, below(k, asked(k, size), level, "of x")};
    }
    return {};
  }

  /// A warning, the first time that the rounding of t blurs x by well more than the tolerance.
  std::optional<std::string> blur_warning() {
    for (Index k = 0; k < step_.dimension() && !warned_; ++k) {
      const T slope = magnitude(step_.first_slope()[k]);
      const T tolerance = asked(k, magnitude(step_.y()[k]) + step_.previous_h() * slope);
      const T level = time_rounding<T>() * magnitude(step_.t()) * slope;
      warned_ = level > notable_blur * tolerance;
      if (warned_) return below(k, tolerance, level, "that the rounding of t causes");
    }
    return {};
  }

  /// Whether what component k does within one of the shortest steps matters. It does not at a
  /// singularity that can be integrated, such as that of 1/sqrt|t|.
  [[nodiscard]] bool unresolved(Index k, const T& shortest) const {
    const T change = magnitude(step_.first_slope()[k]) * shortest;
    return change > notable_change * magnitude(step_.y()[k]) &&
           change > absolute_tolerance(options_, k) / 2;
  }

  /// Whether a slope that has just leapt up collapses again before t can resolve it, as on the far
  /// side of a pole. After a mere jump of f it lasts.
  bool at_spike(const T& shortest) {
    const Pieces<T>& pieces = step_.past().pieces();
    const T* slope = step_.first_slope();
    const auto has_leapt = [&](Index k) {
      if (!unresolved(k, shortest)) return false;
      if (pieces.count() == 0) return true;
      const Piece<T> last = pieces.last();
      return magnitude(slope[k]) > 2 * magnitude(last.component_slope(last.alpha(step_.t()), k));
    };
    Index first = 0;
    while (first < step_.dimension() && !has_leapt(first)) ++first;
    if (first == step_.dimension()) return false;

    Scratch<T> rows(3, step_.stride());
    copy_row(step_.y(), step_.dimension(), rows[0]);
    copy_row(slope, step_.dimension(), rows[1]);
    const Piece<T> line{rows[0], step_.dimension(), step_.stride(), 1, step_.t(), T(1)};
    probe_(line, step_.t() + spike_steps * shortest, rows[2]);
    for (Index k = first; k < step_.dimension(); ++k) {
      const T left = rows[2][k] / slope[k];
      if (has_leapt(k) && left >= 0 && 2 * left < 1) return true;
    }
    return false;
  }

  /// Whether a closed step that cannot be shorter may stand in spite of its `errors`. It may where
  /// a slope sets in from next to nothing, or a component runs out: the step then lags or leads the
  /// solution by less than its own length, which t cannot resolve anyway. Where any other slope
  /// collapses, as just after a pole, or where the step overshoots, anything may have been lost.
  bool may_force(const T* errors, const T& end, const T& margin) {
    forced_ = step_.t() - last_forced_ <= instant * margin ? forced_ + 1 : 1;
    last_forced_ = step_.t();
    if (forced_ > most_forced) return false;
    Scratch<T> at_rest(1, step_.stride());
    probe_.at_rest(step_.y(), end, at_rest[0]);
    // This far below the largest component, one that starts from zero is nothing but noise.
    const T noise = epsilon<T>() * epsilon<T>() *
                    largest_magnitude(step_.dimension(), [&](Index k) { return step_.y()[k]; });
    for (Index k = 0; k < step_.dimension(); ++k) {
      if (magnitude(errors[k]) <= noise + norm_.scale(k, step_, step_.y_next())) continue;
      const T& first = step_.first_slope()[k];
      const T& last = step_.end_slope()[k];
      const bool runs_out = are_opposite(first, step_.y()[k]);
      if ((magnitude(last) < magnitude(first) && !runs_out) || are_opposite(last, at_rest[0][k]))
        return false;
    }
    return true;
  }

 private:
  /// The blur is a bound, and the roundings of many steps partly cancel.
  static constexpr int notable_blur = 5;
  /// At the weakest pole that cannot be integrated, 1/t, the share is a hundred times this; at
  /// 1/sqrt|t| it is a hundredth of it.
  static constexpr double notable_change = 1e-5;
  /// Within so many of the shortest steps, the slope behind any pole has fallen to a fifth.
  static constexpr int spike_steps = 2;
  /// A power of t that sets in is smooth enough for any tolerance after a few hundred steps.
  static constexpr int most_forced = 1000;

  static bool are_opposite(const T& a, const T& b) { return (a < 0 && b > 0) || (a > 0 && b < 0); }

  [[nodiscard]] T asked(Index k, const T& size) const {
    return absolute_tolerance(options_, k) + options_.rtol[k] * size;
  }

  [[nodiscard]] std::string below(Index k, const T& tolerance, const T& level,
                                  const char* cause) const {
    return "at t = " + text(step_.t()) + " the tolerance " + text(tolerance, rough_digits) +
           " of " + task_.name(k) + " is below the rounding level " + text(level, rough_digits) +
           " " + cause + "; loosen it or use a wider type";
  }

  const Task<T>& task_;
  const Options<T>& options_;
  const Step<T>& step_;
  Probe<T>& probe_;
  const ErrorNorm<T>& norm_;
  bool may_bind_ = false;
  bool warned_ = false;
  int forced_ = 0;  ///< Steps in a row, with no more than an instant between them.
  T last_forced_ = -infinity<T>();
};

}  // namespace rfde::detail
