// Decides the length and the order of the starter's step while it sweeps.
#pragma once

#include <rfde/detail/control/controller.hpp>
#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/step/starter.hpp>

#include <algorithm>
#include <limits>

namespace rfde::detail {

/// After each sweep the polynomial's coefficients predict the error at the full order, and the
/// step is rescaled to suit. So the first step of a solve needs no guess from the user.
template <class T>
class StartControl {
 public:
  /// `points` is the number of nodes at the full order. See StepControl for `long_step`.
  StartControl(const ErrorNorm<T>& norm, const Step<T>& step, int points, const T& long_step)
      : norm_(norm), weights_(step), points_(points), long_step_(long_step) {}

  void set_points(int points) { points_ = points; }

  /// A length to begin with, if nothing is known but y and the first slope: a tenth of the time in
  /// which x changes by its own size, or a hundredth of the interval if it has no size.
  [[nodiscard]] T first_guess(const Step<T>& step, const T& span) const {
    const Weights<T> weights(norm_, step);
    const double size = weights.size(step.y());
    const double slope = weights.size(step.first_slope());
    return size > least_size && slope > 0 ? std::min(T(0.1 * size / slope), T(span / 10))
                                          : T(span / 100);
  }

  /// Returns the length of the first sweep.
  T begin(const Aim<T>& aim) {
    room_ = aim.room;
    shortest_ = aim.shortest;
    ceiling_ = std::min(aim.room, aim.longest);
    setbacks_ = leaps_ = 0;
    is_weighed_ = false;
    const T wanted = std::min(aim.wanted, T(aim.crossing * overreach));
    return std::min(std::max(aim.shortest, wanted), ceiling_);
  }

  /// Whether a sweep that passes a breaking point is still to be given up for a shorter one.
  [[nodiscard]] bool heeds_crossings() const { return setbacks_ < most_setbacks; }

  SweepAdvice<T> advise(const Step<T>& step, const Sweep<T>& sweep) {
    using Action = typename SweepAdvice<T>::Action;
    const T& h = step.h();
    const auto not_too_short = [&](const T& to) { return std::max(to, std::min(h, shortest_)); };
    if (!sweep.whole) {
      const bool halve = ++setbacks_ > trusted_chords;
      return {Action::repeat,
              not_too_short(halve ? std::min(sweep.crossing, T(h / 2)) : sweep.crossing)};
    }
    const auto [growth, settled] = judge(step);
    // A low order will do where the method would take one further step at most.
    const bool is_last = h == ceiling_ && 2 * h >= room_;
    if (settled && (is_last || sweep.crossing < h)) return {Action::finish, h};
    if (growth < least_growth && setbacks_++ < most_setbacks) {
      ceiling_ = h / 2;
      return {Action::start_over, std::max(shortest_, T(h * std::max(growth, sharpest_cut)))};
    }
    const T most = std::min(ceiling_, T(sweep.crossing * overreach));
    const double allowed = most_growth(sweep.points);
    const bool leaps =
        sweep.points == 2 && growth > allowed && h * allowed < most && leaps_++ < most_setbacks;
    const bool keeps = growth > keep_above && growth < keep_below && !(most < keep_below * h);
    const T rescaled = std::min(most, T(h * std::clamp(growth, least_growth, allowed)));
    return {leaps ? Action::repeat : Action::raise, keeps ? h : not_too_short(rescaled)};
  }

 private:
  /// Each setback or leap changes the step by a large factor, so this many cross any range.
  static constexpr int most_setbacks = 12;
  /// After so many misses the chord to a crossing is no guide, and the step is halved.
  static constexpr int trusted_chords = 3;
  /// A step that is eight times too long leaves a worthless polynomial, and its coefficients may
  /// overstate the cut without bound.
  static constexpr double least_growth = 0.125;
  static constexpr double sharpest_cut = 1e-3;
  /// For a sweep that is not finite, and so says nothing but that the step was too long.
  static constexpr double blind_cut = 0.1;
  /// A change within a rung gains nothing, and keeping the step lets the next sweep start at once.
  static constexpr double keep_above = 0.97;
  static constexpr double keep_below = 1.12;
  /// In tolerances. A smaller solution gives no time scale.
  static constexpr double least_size = 100;
  /// In tolerances. With its last coefficients this small, a polynomial needs no higher order.
  static constexpr double negligible = 0.01;
  /// In tolerances. Nor does it if the next coefficient promises to be this small.
  static constexpr double next_negligible = 0.1;
  /// The error at the full order is aimed at a quarter of the tolerance.
  static constexpr double log2_aim = -2;
  /// After so many nodes the end value, and so the scale, hardly changes.
  static constexpr int weighed_points = 4;

  /// Stretching magnifies the error of a polynomial by the power of its degree.
  static constexpr double most_growth(int points) {
    return points == 2 ? 64 : points == 3 ? 4 : 1.5;
  }

  struct Judgement {
    double growth;
    bool settled;
  };

  /// Takes the coefficients to fall geometrically from the size of the solution.
  Judgement judge(const Step<T>& step) {
    const Piece<T> piece = step.piece();
    const int m = piece.degree;
    if (m <= weighed_points || !is_weighed_) {
      is_weighed_ = true;
      weights_.fix(norm_, step, [&](Index k) {
        T end = piece.row(0)[k] + piece.row(1)[k] + piece.row(2)[k];
        for (int power = 3; power <= weighed_points; ++power) {
          if (power <= m) end += piece.row(power)[k];
        }
        return end;
      });
      log2_size_ =
          rough_log2(std::max({least_size, weights_.size(step.y()), weights_.size(piece.row(1))}));
    }
    const double top = weights_.size(piece.row(m));
    const double below = m > 2 ? weights_.size(piece.row(m - 1)) : 0;
    const double tail = std::max(top, below);
    // The next coefficient, if they go on to fall as the last three have.
    const double fall =
        m > 2 ? std::min(1.0, std::max(top / below, below / weights_.size(piece.row(m - 2)))) : 1;
    const bool settled =
        tail < negligible || (m > 2 && std::max(top, below * fall) * fall < next_negligible);
    if (!(top < std::numeric_limits<double>::max()) || step.reads().fault)
      return {blind_cut, settled};
    if (tail < no_evidence && 2 * most_growth(2) * step.h() > long_step_)
      return {std::max(1.0, static_cast<double>(long_step_ / step.h())), settled};
    double decay = (rough_log2(top) - log2_size_) / m;
    if (m > 2) decay = std::max(decay, (rough_log2(below) - log2_size_) / (m - 1));
    return {rough_exp2((log2_aim - log2_size_) / (points_ + 1) - decay), settled};
  }

  const ErrorNorm<T>& norm_;
  Weights<T> weights_;
  int points_;
  T long_step_;

  // Of the start under way.
  T room_{};
  T shortest_{};
  T ceiling_{};
  int setbacks_ = 0;
  int leaps_ = 0;
  bool is_weighed_ = false;
  double log2_size_ = 0;
};

}  // namespace rfde::detail
