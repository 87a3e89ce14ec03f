// Finds breaking points on the proposed piece: a lane's crossing, or a jump of f.
#pragma once

#include <rfde/detail/collocation.hpp>
#include <rfde/detail/estimate.hpp>
#include <rfde/detail/watch.hpp>

#include <boost/math/tools/toms748_solve.hpp>

#include <cmath>
#include <optional>

namespace rfde::detail {

/// An event lies between `before` and `after`.
template <class T>
struct Event {
  T before;
  T after;
  int order;
  /// The cost of following the piece from `before` to `after`, in units of the tolerance.
  double error = 0;
};

template <class T>
class Locator {
 public:
  Locator(Engine<T>& engine, Collocation<T>& collocation, Estimator<T>& estimator, Watch<T>& watch)
      : e_(engine), collocation_(collocation), estimator_(estimator), watch_(watch) {}

  /// The last evaluation, at `end`, must have crossed. A point of order k that is missed by δ
  /// costs an error like δ^(k-1), so the smoother ones need fewer digits.
  Event<T> crossing(const T& end, const T& margin) {
    int order = watch_.crossed_order();
    const double units = rough_log2(100 * std::max(100.0, estimator_.size(e_.y)));
    const T width =
        order <= 1 ? margin
                   : std::max(margin, T(e_.h * std::min(1e-4, rough_exp2(-units / (order - 1)))));
    Event<T> event{e_.t(), end, order};
    T* beyond = collocation_.scratch(1);
    copy_row(e_.end_slope, e_.dimension(), beyond);
    const auto excess = [&](const T& time) {
      estimator_.evaluate_on_piece(time, collocation_.scratch(0));
      T value = watch_.excess();
      if (value > 0 && time < event.after) {
        event = {event.before, time, watch_.crossed_order()};
        copy_row(collocation_.scratch(0), e_.dimension(), beyond);
      }
      if (value < 0 && time > event.before) event.before = time;
      return value;
    };
    // The chord is exact for a constant delay, and two evaluations then enclose the point.
    const T guess = watch_.expected(end);
    T low = watch_.excess(true);
    T high = watch_.excess();
    for (const T& time : {T(guess + width / 3), T(guess - width / 3)}) {
      if (!(time > event.before && time < event.after)) continue;
      const T value = excess(time);
      (value > 0 ? high : low) = value;
    }
    if (low < 0 && high > 0 && event.after - event.before > width) {
      std::uintmax_t iterations = 200;
      const Event<T> start = event;
      boost::math::tools::toms748_solve(
          excess, start.before, start.after, low, high,
          [&](const T& a, const T& b) { return b - a <= width; }, iterations);
    }
    // f may have a jump of its own at the same place.
    if (event.after - event.before > 2 * margin) {
      estimator_.defect(event.after, beyond, beyond);
      event.error = 16 * estimator_.size(beyond) * static_cast<double>(event.after - event.before);
    }
    return event;
  }

  /// Bisects on the defect of the proposed piece, which should be a smooth continuation of the
  /// solution. Returns nothing if the defect looks continuous up to `end`. If the piece is not
  /// accurate all the way to the jump, the event is only rough, and its order is `smooth`.
  std::optional<Event<T>> jump(const T& end, const T& margin, const T& span) {
    T* left = collocation_.scratch(0);
    T* middle = collocation_.scratch(1);
    T* right = collocation_.scratch(2);
    estimator_.weigh(e_.y, e_.first_slope());
    estimator_.defect(e_.t(), e_.first_slope(), left);
    sample(end, right);
    const double least =
        std::max(1 / static_cast<double>(span), 1e-9 * estimator_.size(e_.first_slope()));
    double gap = estimator_.distance(left, right);
    Event<T> event{e_.t(), end, 1};
    for (int shrunk = 0; gap > least && std::isfinite(gap) && shrunk < 2;) {
      const T width = event.after - event.before;
      const T reach = event.before - e_.t();
      if (width <= margin) return event;
      if (width < reach / 256 && estimator_.size(left) * static_cast<double>(reach) > 1) {
        return Event<T>{event.before, event.after, smooth};
      }
      const T time = event.before + width / 2;
      sample(time, middle);
      const double first = estimator_.distance(left, middle);
      const double second = estimator_.distance(middle, right);
      std::swap(middle, first > second ? right : left);
      (first > second ? event.after : event.before) = time;
      shrunk = std::max(first, second) < 0.8 * gap ? shrunk + 1 : 0;
      gap = std::max(first, second);
    }
    return std::nullopt;
  }

 private:
  void sample(const T& time, T* defect) {
    estimator_.evaluate_on_piece(time, defect);
    estimator_.defect(time, defect, defect);
  }

  Engine<T>& e_;
  Collocation<T>& collocation_;
  Estimator<T>& estimator_;
  Watch<T>& watch_;
};

}  // namespace rfde::detail
