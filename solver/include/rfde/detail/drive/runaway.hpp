// Reads the signs of a singularity from the stored solution.
#pragma once

#include <rfde/detail/step/step.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

namespace rfde::detail {

/// A time r before a singularity, a component is like r^-p or log r. So the time in which it grows
/// by its own size, and the time in which its slope does, both shrink in proportion to r. A jump of
/// f, a start from zero, an exponential and an oscillation can each look steep, but none does that.
template <class T>
class Runaway {
 public:
  explicit Runaway(const Step<T>& step) : step_(step), pieces_(step.past().pieces()) {}

  /// Must be called before pieces are dropped.
  void remember() {
    onsets_.resize(step_.dimension(), step_.past().t0());
    for (Index k = 0; k < step_.dimension(); ++k) onsets_[k] = onset(k);
  }

  /// Whether the slope of component k grows without bound in a time that t cannot resolve.
  [[nodiscard]] bool at_pole(Index k, const T& shortest) const {
    if (pieces_.count() < approach_steps) return false;
    T later = slope_growth_time(pieces_.front() - 1, k);
    if (!(later > 0 && later <= unresolved_steps * shortest)) return false;
    for (Index back = 2; back <= approach_steps; ++back) {
      const T earlier = slope_growth_time(pieces_.front() - back, k);
      if (!(earlier > later && earlier <= steepest_approach * later)) return false;
      later = earlier;
    }
    return true;
  }

  /// For a solve whose steps have shrunk to nothing: the component that diverges, if one does.
  [[nodiscard]] std::optional<Index> diverging(const T& shortest) const {
    if (pieces_.count() == 0) return {};
    const T last_step = step_.t() - pieces_.last().start;
    if (last_step > slowest_divergence * shortest) return {};
    return quickest([&](Index k) {
      const T now = slope_growth_time(pieces_.front() - 1, k);
      const T before = slope_growth_time(std::max<Index>(1, pieces_.front() - approach_steps), k);
      return now > 0 && now <= before &&
             growth_time(k) < slowest_divergence * unresolved_steps * shortest;
    });
  }

  /// For a step that is not finite: the component that is about to leave the range of the type.
  [[nodiscard]] std::optional<Index> overflowing() const {
    return quickest([&](Index k) {
      return magnitude(step_.y()[k]) > std::numeric_limits<T>::max() / headroom;
    });
  }

  /// The component whose singularity lies so shortly after t that it may as well lie before: within
  /// this share of the time for which the component has been speeding up.
  [[nodiscard]] std::optional<Index> imminent(double share) const {
    if (pieces_.count() == 0) return {};
    // The last step may be a stub.
    Index i = pieces_.front() - 1;
    if (i > 1 && length(i - 1) > length(i)) --i;
    return quickest([&](Index k) {
      const T blur = share * (step_.t() - onset(k));
      if (!(growth_time(k) < slowest_divergence * blur)) return false;
      const std::optional<T> singularity = singular_time(i, k);
      return singularity && *singularity - step_.t() <= blur;
    });
  }

 private:
  /// A slope that grows e-fold within so many of the shortest steps is not followed any further.
  static constexpr int unresolved_steps = 16;
  /// The approach must show in so many steps. The one after a breaking point proves nothing, since
  /// its first slope is taken a margin late.
  static constexpr int approach_steps = 3;
  /// No step comes a hundred times closer to a pole. A jump of f does mimic that.
  static constexpr int steepest_approach = 100;
  /// The slowest divergence, log r, grows by its own size in r |log r|, and |log r| < 1000.
  static constexpr int slowest_divergence = 1000;
  /// The sums of a step overflow before x does, by the size of their weights and of x'/x.
  static constexpr double headroom = 1e8;
  /// The two estimates of the time left agree within this factor for a power or a logarithm.
  static constexpr int agreement = 2;

  [[nodiscard]] T length(Index i) const { return pieces_.knots()[i + 1].t - pieces_.knots()[i].t; }

  /// x' at knot i.
  [[nodiscard]] T slope(Index i, Index k) const {
    if (i == pieces_.front()) return step_.first_slope()[k];
    return pieces_.rows(i)[pieces_.stride() + k] * pieces_.knots()[i].scale;
  }

  /// x/x' at t. It is positive if the component moves away from zero.
  [[nodiscard]] T growth_time(Index k) const { return step_.y()[k] / step_.first_slope()[k]; }

  /// The time in which the slope grows e-fold over piece i; not positive if it does not grow.
  [[nodiscard]] T slope_growth_time(Index i, Index k) const {
    using std::log;
    const T ratio = slope(i + 1, k) / slope(i, k);
    return ratio > 1 ? T(length(i) / log(ratio)) : T(0);
  }

  /// Since when the slope has grown from knot to knot, up to the last piece.
  [[nodiscard]] T onset(Index k) const {
    for (Index i = pieces_.front() - 1; i > 1; --i) {
      if (!(slope(i, k) / slope(i - 1, k) > 1)) return pieces_.knots()[i].t;
    }
    return onsets_.empty() ? pieces_.first_time() : std::min(onsets_[k], pieces_.first_time());
  }

  /// Where x/x' and x'/x'' both extrapolate to zero from the middle of piece i, if they agree.
  [[nodiscard]] std::optional<T> singular_time(Index i, Index k) const {
    const Piece<T> piece = pieces_[i];
    const T middle = piece.start + length(i) / 2;
    const T alpha = piece.alpha(middle);
    std::array<T, 4> x{};  // The derivatives with respect to α.
    for (int power = piece.degree; power >= 0; --power) {
      for (int m = 3; m > 0; --m) x[m] = x[m] * alpha + m * x[m - 1];
      x[0] = x[0] * alpha + piece.row(power)[k];
    }
    const T by_value = 1 / (x[2] / x[1] - x[1] / x[0]);
    const T by_slope = 1 / (x[3] / x[2] - x[2] / x[1]);
    // A polynomial of a lower degree cannot give a second opinion.
    const bool agree =
        piece.degree < 4 || (by_value < agreement * by_slope && by_slope < agreement * by_value);
    const bool moves_away = x[1] / x[0] > 0;
    if (!(moves_away && by_value > 0 && agree)) return {};
    return middle + by_value / piece.scale;
  }

  /// Of the components that move away from zero and meet the condition, the one that grows fastest.
  template <class Condition>
  [[nodiscard]] std::optional<Index> quickest(const Condition& holds) const {
    std::optional<Index> found;
    T least = infinity<T>();
    for (Index k = 0; k < step_.dimension(); ++k) {
      const T time = growth_time(k);
      if (!(time >= 0 && time < least && step_.y()[k] != 0 && holds(k))) continue;
      found = k;
      least = time;
    }
    return found;
  }

  const Step<T>& step_;
  const Pieces<T>& pieces_;
  std::vector<T> onsets_;  ///< As they were before the last drop.
};

}  // namespace rfde::detail
