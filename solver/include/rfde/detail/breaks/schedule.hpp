// The breaking points that are known ahead: declared ones, and their images under constant delays.
#pragma once

#include <rfde/detail/breaks/ration.hpp>
#include <rfde/detail/support/numbers.hpp>
#include <rfde/dynamic_problem.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace rfde::detail {

template <class T>
class Schedule {
 public:
  struct Stop {
    T t;
    int order;
    /// Declared in `breaks` alone: the numerical solution has it at a slightly different time.
    bool approximate;
    /// The size of its jump, as a share of what a single delay would have passed on.
    double weight = 1;
  };

  /// What else makes breaking points.
  struct Further {
    std::span<const T> neutral_delays{};
    bool has_events = false;
    /// Points that would cost less than this tolerance are left to step control; 0 keeps all.
    double tolerance = 0;
  };

  /// A negative `highest_order` ignores all breaking points. `with_breaks` is for fixed steps.
  Schedule(const ProblemFacts<T>& problem, const Further& further, int highest_order,
           bool with_breaks)
      : ration_(std::min(highest_order, highest_costly(further.tolerance))),
        highest_order_(highest_order),
        tolerance_(further.tolerance),
        now_(problem.t0),
        end_(problem.t_end),
        last_{end_, smooth, false},
        most_pending_(problem.jumps.size() + problem.breaks.size() + most_neutral_pending),
        neutral_left_(with_breaks ? most_fixed_neutral : std::numeric_limits<std::size_t>::max()) {
    using std::abs;
    scale_ = abs(problem.t0);
    const bool has_sources = !problem.smooth_start || !problem.jumps.empty() || further.has_events;
    const auto keep = [&](std::span<const T> given, std::vector<T>& kept) {
      for (const T& delay : given) {
        if (delay < (with_breaks ? T(epsilon<T>() * (end_ - now_)) : T(tiny))) {
          negligible_ = std::max(negligible_, delay);
        } else if (highest_order >= 0 && (has_sources || !with_breaks)) {
          kept.push_back(delay);
        }
      }
      std::sort(kept.begin(), kept.end());
    };
    keep(problem.delays, delays_);
    keep(further.neutral_delays, neutral_delays_);
    for (const T& jump : problem.jumps) {
      if (jump < now_) scale_ = std::max(scale_, T(abs(jump)));
      // Evaluations must keep clear of a jump at t0 = 0 too.
      if (jump == now_) scale_ = std::max(scale_, std::min(T(end_ - now_), T(1)));
    }
    if (highest_order < 0) return;
    // From the last on, so that each is appended.
    std::vector<T> jumps = problem.jumps;
    std::sort(jumps.rbegin(), jumps.rend());
    for (const T& jump : jumps) {
      if (jump < now_) propagate(jump, 0);
      add({jump, 1, false});
    }
    if (!with_breaks) return;
    for (const BreakingPoint<T>& point : problem.breaks) add({point.t, point.order, true});
  }

  /// How far evaluations keep from a breaking point at t: more than t - τ can be off by rounding.
  [[nodiscard]] T margin(const T& t) const { return 2 * (resolution(t) + negligible_) + tiny; }

  /// The next breaking point, or the end of the interval.
  [[nodiscard]] Stop next() const {
    const Stop& stop = pending_.empty() ? last_ : pending_.back();
    if (!(appointment_ < end_)) [[likely]]
      return stop;
    const T slack = resolution(appointment_);
    if (stop.t < appointment_ - slack || appointment_ >= end_ - slack) return stop;
    return {appointment_, stop.t <= appointment_ + slack ? stop.order : smooth, false};
  }

  /// The next event is due then. A breaking point that is there but for rounding gives way to it.
  void appoint(const T& time) { appointment_ = time; }

  /// The solve has reached t, a breaking point of this order whether scheduled or not.
  void pass(const T& t, int order, bool propagates = true) {
    now_ = t;
    double weight = 1;
    while (!pending_.empty() && pending_.back().t <= t + resolution(t)) {
      if (pending_.back().order <= order) weight = pending_.back().weight;
      order = std::min(order, pending_.back().order);
      pending_.pop_back();
    }
    if (propagates) propagate(t, order, weight);
  }

  /// From now on all points count, since delays smooth a stiff or a neutral equation less.
  void keep_all() {
    if (std::exchange(tolerance_, 0) > 0) ration_.raise(highest_order_);
  }

  /// Whether reading x or x' at `argument`, at time t, goes through one of the constant delays.
  [[nodiscard]] bool covers(const T& t, const T& argument, bool is_neutral) const {
    const std::vector<T>& delays = is_neutral ? neutral_delays_ : delays_;
    const T slack = resolution(t) + resolution(argument);
    const auto delay = std::lower_bound(delays.begin(), delays.end(), t - argument - slack);
    return delay != delays.end() && *delay <= t - argument + slack;
  }

  /// Whether neutral delays have made more breaking points than could be followed.
  [[nodiscard]] bool has_overflowed() const { return has_overflowed_; }

  [[nodiscard]] const Ration& ration() const { return ration_; }
  /// Accounts for a breaking point that was located, and not scheduled.
  void charge(int order) { ration_.spend(order); }

 private:
  /// A time that is as good as zero, and can still be squared.
  static constexpr double tiny = 1e-150;
  /// A breaking point of order 8 is a sum of that many delays, each rounded and added with
  /// rounding.
  static constexpr int roundings = 16;

  /// Those of k neutral delays multiply like the k-th power of the time. These bound how many wait
  /// at once and, with fixed steps, where no tolerance ends them, how many there are in all.
  static constexpr std::size_t most_neutral_pending = 20'000;
  static constexpr std::size_t most_fixed_neutral = 2'000'000;

  /// The relative error of a usual step across a point of this order and of the weight 1.
  static double cost(int order) {
    // A jump in x' spoils a step wholly. Each further order divides the harm by about 67: the step
    // is a fraction of the time scale, and the error constant falls with the order.
    constexpr double log2_per_order = -6.06;
    return rough_exp2(log2_per_order * (order - 1));
  }

  static int highest_costly(double tolerance) {
    int order = 1;
    while (tolerance > 0 && cost(order + 1) >= tolerance) ++order;
    return tolerance > 0 ? order : smooth;
  }

  /// Points that are closer than this are one point.
  [[nodiscard]] T resolution(const T& t) const {
    using std::abs;
    return roundings * epsilon<T>() * std::max(T(abs(t)), scale_);
  }

  void propagate(const T& t, int order, double weight = 1) {
    for (const T& delay : neutral_delays_) {
      if (order > ration_.highest_order()) break;
      if (neutral_left_ == 0 || pending_.size() >= most_pending_) {
        has_overflowed_ = true;
        break;
      }
      --neutral_left_;
      add({t + delay, std::max(order, 1), false});
    }
    if (order >= ration_.highest_order() || delays_.empty()) return;
    // The delays share the effect of the past on f.
    const double share = weight / static_cast<double>(delays_.size());
    // What one way brings may be too little, where several ways lead to the same point.
    if (order > 0 &&
        cost(order + 1) * share * std::min<double>(order, double(delays_.size())) < tolerance_)
      return;
    for (const T& delay : delays_) add({t + delay, order + 1, false, share});
  }

  void add(const Stop& stop) {
    const T slack = resolution(stop.t);
    if (stop.approximate && stop.t >= end_ - slack && stop.t <= end_ + slack) {
      last_ = {end_, stop.order, true};
    }
    if (stop.t <= now_ + slack || stop.t >= end_ - slack) return;
    const auto later = [](const Stop& other, const T& t) { return other.t > t; };
    const auto place = std::lower_bound(pending_.begin(), pending_.end(), stop.t + slack, later);
    if (place != pending_.end() && place->t >= stop.t - slack) {
      const double weight = stop.weight + (stop.order == place->order ? place->weight : 0);
      if (stop.order < place->order || (stop.order == place->order && !stop.approximate))
        *place = {stop.t, stop.order, stop.approximate, std::min(weight, 1.0)};
      return;
    }
    pending_.insert(place, stop);
    if (!stop.approximate && ration_.spend(stop.order)) {
      std::erase_if(pending_, [&](const Stop& other) {
        return !other.approximate && other.order > ration_.highest_order();
      });
    }
  }

  Ration ration_;
  int highest_order_;  ///< That matters to the method at all.
  double tolerance_;
  T now_;
  T end_;
  Stop last_;
  std::size_t most_pending_;
  std::size_t neutral_left_;
  bool has_overflowed_ = false;
  T appointment_ = infinity<T>();
  T scale_{0};
  T negligible_{0};  ///< The longest delay that counts as zero.
  std::vector<T> delays_;
  std::vector<T> neutral_delays_;
  std::vector<Stop> pending_;  ///< The next one last.
};

}  // namespace rfde::detail
