// The starter's step under error control. It finds its own length while it raises its order.
#pragma once

#include <rfde/detail/collocation.hpp>
#include <rfde/detail/estimate.hpp>
#include <rfde/detail/watch.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace rfde::detail {

/// After each sweep the polynomial's coefficients predict the error at the full order, and the
/// step is rescaled to suit. The polynomial stays valid under that, so no sweep is wasted, and the
/// first step of a solve needs no guess from the user.
template <class T>
class AdaptiveStart {
 public:
  AdaptiveStart(Engine<T>& engine, Collocation<T>& collocation, Estimator<T>& estimator,
                Watch<T>& watch)
      : e_(engine), collocation_(collocation), estimator_(estimator), watch_(watch) {}

  /// A length to begin with, if nothing is known but y and the first slope.
  [[nodiscard]] T first_guess(const T& span) {
    estimator_.weigh(e_.y, e_.first_slope());
    const double size = estimator_.size(e_.y);
    const double slope = estimator_.size(e_.first_slope());
    return size > 100 && slope > 0 ? std::min(T(0.1 * size / slope), T(span / 10)) : T(span / 100);
  }

  /// Proposes a step of at most `limit`, from a first try of `h`. The first slope must be known.
  /// A short step that reaches `stop` or a crossing may make do with a lower order.
  void propose(const T& h, const T& limit, const T& stop) {
    e_.h = std::min(h, limit);
    collocation_.set_line();
    points_ = 1;
    int setbacks = 0;
    int leaps = 0;
    T ceiling = limit;
    for (int m = 2; m <= collocation_.points() && e_.h > e_.shortest; ++m) {
      T crossing = std::numeric_limits<T>::infinity();
      const bool whole = collocation_.sweep(Nodes::radau, m, [&](const T& time) {
        if (!e_.brackets.empty()) crossing = watch_.expected(time) - e_.t();
        return watch_.crossed() && setbacks < most_setbacks;
      });
      if (!whole) {
        ++setbacks;
        resize(setbacks > 3 ? std::min(crossing, T(e_.h / 2)) : crossing);
        --m;
        continue;
      }
      points_ = m;
      if (m == collocation_.points()) return;
      const double growth = wanted_growth();
      if (settled_ && (e_.h == stop - e_.t() || crossing < e_.h)) return;
      if (growth < 0.125 && setbacks++ < most_setbacks) {
        // The step was far too long, and the polynomial is worthless.
        ceiling = e_.h / 2;
        e_.h = std::max(e_.shortest, T(e_.h * std::max(growth, 1e-3)));
        e_.fault = Status::success;
        collocation_.set_line();
        m = points_ = 1;
        continue;
      }
      // The crossing is to fall between the last node and the end of the step.
      const T most = std::min(ceiling, T(crossing * 1.005));
      const double allowed = m == 2 ? 64 : m == 3 ? 4 : 1.5;
      const bool leap =
          m == 2 && growth > allowed && e_.h * allowed < most && leaps++ < most_setbacks;
      // Keeping the step, where it is close enough, lets the next sweep start at once.
      const bool close = growth > 0.97 && growth < 1.12 && e_.h <= most && !(most < 1.12 * e_.h);
      if (!close) resize(std::min(most, T(e_.h * std::clamp(growth, 0.125, allowed))));
      if (leap) --m;
    }
  }

  /// The time of the last evaluation that went into the proposed step.
  [[nodiscard]] T last_node() const {
    return e_.t() + e_.h * collocation_.nodes(Nodes::radau, points_).back();
  }
  /// Whether the step has the method's order, so that the method can go on from it.
  [[nodiscard]] bool full_order() const { return points_ == collocation_.points(); }

  /// The end slope must be known. What the iteration left undone grows like the highest power of
  /// α, so the defect at the end gives it. The top coefficient reveals a jump inside the step.
  [[nodiscard]] double error(const T& time) {
    const double top = estimator_.size(e_.proposed() + points_ * e_.stride());
    return std::max(estimator_.end_defect(time) * static_cast<double>(e_.h) / (points_ + 1),
                    points_ > 4 ? std::ldexp(top, -2 * points_) : 0.0);
  }

 private:
  static constexpr int most_setbacks = 12;

  void resize(const T& h) { collocation_.rescale(std::max(h, std::min(e_.h, e_.shortest))); }

  /// Takes the coefficients to fall geometrically from the size of the solution.
  double wanted_growth() {
    const T* rows = e_.proposed();
    const Index n = e_.stride();
    if (points_ <= 4) {
      e_.pieces().value(rows, T(1), e_.y_next);
      estimator_.weigh(e_.y_next, e_.first_slope());
      log2_size_ = rough_log2(std::max({100.0, estimator_.size(e_.y), estimator_.size(rows + n)}));
    }
    const double top = estimator_.size(rows + points_ * n);
    const double below = estimator_.size(rows + (points_ - 1) * n);
    const double tail = std::max(top, points_ > 2 ? below : 0.0);
    settled_ = tail < 0.01;
    if (!(top < std::numeric_limits<double>::max()) || e_.fault != Status::success) return 0.1;
    double decay = (rough_log2(top) - log2_size_) / points_;
    if (points_ > 2) decay = std::max(decay, (rough_log2(below) - log2_size_) / (points_ - 1));
    if (tail < Controller::no_evidence && e_.h * 2 > e_.long_step / 64) {
      return std::max(1.0, static_cast<double>(e_.long_step / e_.h));
    }
    constexpr double log2_aim = -2;
    return rough_exp2((log2_aim - log2_size_) / (collocation_.points() + 1) - decay);
  }

  Engine<T>& e_;
  Collocation<T>& collocation_;
  Estimator<T>& estimator_;
  Watch<T>& watch_;
  int points_ = 1;
  double log2_size_ = 0;
  bool settled_ = false;
};

}  // namespace rfde::detail
