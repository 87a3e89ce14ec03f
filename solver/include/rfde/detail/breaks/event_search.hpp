// Finds the zeros of the events' functions on the polynomial of a step.
#pragma once

#include <rfde/detail/breaks/event_probe.hpp>
#include <rfde/detail/breaks/event_track.hpp>
#include <rfde/detail/breaks/jump_search.hpp>

#include <boost/math/tools/toms748_solve.hpp>

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace rfde::detail {

/// What a step holds.
template <class T>
struct Sighting {
  struct Zero {
    std::size_t event;
    T t;
  };
  struct Trouble {
    Status status;  ///< `non_finite`, `event_pile_up`, or that of a read.
    Zero where;
    Fault<T> fault{};
  };

  std::vector<Zero> zeros{};  ///< Those that fire.
  /// The first zero that resets or stops, and where the step must end to hold all that coincide.
  T first = infinity<T>();
  T until = infinity<T>();
  std::optional<Trouble> trouble{};
  /// That first zero is of a function that was zero at the start, too.
  bool is_rebound = false;
  /// A function was too rough to be followed.
  std::optional<std::size_t> unresolved{};

  [[nodiscard]] bool interrupts() const { return until < infinity<T>(); }
};

template <class T>
class EventSearch {
 public:
  EventSearch(const Step<T>& step, std::span<const Event<T>> events, const Schedule<T>& schedule)
      : step_(step), events_(events), schedule_(schedule), probe_(step) {}

  static bool is_active(const Event<T>& event) { return event.set || event.stop; }

  [[nodiscard]] EventProbe<T>& probe() { return probe_; }
  [[nodiscard]] EventTrack<T>& track(std::size_t event) { return tracks_[event]; }

  /// At t0.
  void begin() {
    probe_.rest_at(step_.y());
    for (const Event<T>& event : events_) {
      const double value = event.when ? probe_(event, step_.t()) : 0;
      tracks_.emplace_back(step_.t(), std::isnan(value) ? 0 : value,
                           event.when ? probe_.noise(event, step_.t()) : 0);
    }
  }

  /// It changes nothing until commit() is called.
  const Sighting<T>& scan(const Piece<T>& piece, const T& from, const T& to) {
    from_ = from;
    follow_all(piece, to);
    if (!sighting_.interrupts() || sighting_.trouble) return sighting_;
    // The functions that came first were followed too far.
    const T first = sighting_.first;
    const T end = std::min(to, T(first + coincident * schedule_.margin(first)));
    follow_all(piece, end);
    if (end == to || !sighting_.interrupts()) sighting_.until = end;
    return sighting_;
  }

  [[nodiscard]] const Sighting<T>& sighting() const { return sighting_; }
  void commit() { tracks_.swap(trials_); }

 private:
  using Sample = typename EventTrack<T>::Sample;

  /// Zeros within so many margins are at one time.
  static constexpr int coincident = 4;
  /// Two zeros that lie closer than this share of their distance from the step's start differ from
  /// a double one by rounding.
  static constexpr double finest = 1e-9;
  /// So many intervals without a zero are too many for any function that has a meaning.
  static constexpr int most_intervals = 4096;

  void follow_all(const Piece<T>& piece, const T& to) {
    using std::sqrt;
    sighting_ = {};
    trials_ = tracks_;
    latest_zero_ = from_;
    probe_.follow(piece, from_, to);
    for (event_ = 0; event_ < events_.size(); ++event_) {
      if (!events_[event_].when) continue;
      last_.reset();
      noise_.reset();
      intervals_ = 0;
      // Where a function starts from a multiple zero, rounding decides its first sign.
      const bool is_fresh = tracks_[event_].side() == 0 && from_ == step_.past().t0();
      follow(is_fresh ? T(from_ + (to - from_) * sqrt(epsilon<T>())) : from_, to);
    }
    if (sighting_.trouble && sighting_.first < sighting_.trouble->where.t)
      sighting_.trouble.reset();
    if (sighting_.first < infinity<T>()) sighting_.until = latest_zero_;
  }

  /// False once the event has ended the step.
  bool follow(const T& a, const T& b) {
    const Event<T>& event = events_[event_];
    if (a > sighting_.first + coincident * schedule_.margin(a)) return false;
    SignSamples::Values values{};
    double largest = 0;
    for (int j = 0; j <= SignSamples::degree; ++j) {
      values[j] = probe_(event, SignSamples::point(a, b, j));
      largest = std::isnan(values[j]) ? infinity<double>() : std::max(largest, std::abs(values[j]));
    }
    if (!SignSamples::suffice(values) && !std::isnan(values[0]) && may_divide(a, b, largest)) {
      const T middle = a + (b - a) / 2;
      return follow(a, middle) && follow(middle, b);
    }
    for (int j = 0; j <= SignSamples::degree; ++j) {
      if (!see(SignSamples::point(a, b, j), values[j])) return false;
    }
    return true;
  }

  bool may_divide(const T& a, const T& b, double largest) {
    if (b - a <= std::max(T(coincident * schedule_.margin(b)), T(finest * (b - from_))))
      return false;
    if (!noise_) noise_ = probe_.noise(events_[event_], a);
    if (largest <= *noise_) return false;
    if (++intervals_ > most_intervals) sighting_.unresolved = event_;
    return intervals_ <= most_intervals;
  }

  bool see(const T& time, double value) {
    EventTrack<T>& track = trials_[event_];
    if (std::isnan(value)) {
      probe_(events_[event_], time);
      const Fault<T>& fault = probe_.reads().fault;
      return give_up({fault ? fault.cause : Status::non_finite, {event_, time}, fault});
    }
    for (Sample sample{}; (sample = track.see(value)) != Sample::plain;) {
      if (sample == Sample::lost && events_[event_].set)
        return give_up({Status::event_pile_up, {event_, track.since()}});
      if (sample == Sample::lost) {
        track.jump(value);
      } else if (!cross({time, value})) {
        return false;
      }
    }
    last_ = {time, value};
    return true;
  }

  bool give_up(const typename Sighting<T>::Trouble& trouble) {
    if (!sighting_.trouble || trouble.where.t < sighting_.trouble->where.t)
      sighting_.trouble = trouble;
    return false;
  }

  struct Point {
    T t;
    double value;
  };

  bool cross(Point after) {
    const Event<T>& event = events_[event_];
    EventTrack<T>& track = trials_[event_];
    Point before = last_.value_or(after);
    if (before.value * track.side() > 0) {
      enclose(before, after, track.side());
    } else {
      after = before;  // It was at zero already.
    }
    const T time = std::max(after.t, T(from_ + schedule_.margin(from_)));
    intervals_ = 0;
    latest_zero_ = std::max(latest_zero_, time);
    if (!track.fires(event.direction)) {
      track.pass(time, after.value);
      return true;
    }
    track.fire(time, probe_.noise(event, time), std::abs(after.value - before.value),
               instant * schedule_.margin(time));
    sighting_.zeros.push_back({event_, time});
    if (!is_active(event)) return true;
    if (time < sighting_.first) {
      sighting_.first = time;
      sighting_.is_rebound =
          tracks_[event_].rests() &&
          tracks_[event_].since() >= from_ - coincident * schedule_.margin(from_);
    }
    return false;
  }

  /// To the last bit of t. The function is on that side at `before`, and not at `after`.
  void enclose(Point& before, Point& after, int side) {
    constexpr double least = std::numeric_limits<double>::min();
    constexpr double most = std::numeric_limits<float>::max();
    // The root finder would stop at any zero, but it is the first that counts.
    const auto excess = [&](double value) {
      return T(side * value > 0 ? -std::min(side * value, most)
                                : std::clamp(-side * value, least, most));
    };
    const auto excess_at = [&](const T& time) {
      const Point point{time, probe_(events_[event_], time)};
      if (time > before.t && time < after.t) (side * point.value <= 0 ? after : before) = point;
      return excess(std::isnan(point.value) ? before.value : point.value);
    };
    const auto is_narrow = [](const T& a, const T& b) {
      return b - a <= 2 * epsilon<T>() * std::max(magnitude(a), magnitude(b));
    };
    if (is_narrow(before.t, after.t)) return;
    // At worst the method bisects once in four evaluations.
    std::uintmax_t evaluations = 4 * std::numeric_limits<T>::digits;
    const Point low = before;
    const Point high = after;
    boost::math::tools::toms748_solve(excess_at, low.t, high.t, excess(low.value),
                                      excess(high.value), is_narrow, evaluations);
  }

  const Step<T>& step_;
  std::span<const Event<T>> events_;
  const Schedule<T>& schedule_;
  EventProbe<T> probe_;
  std::vector<EventTrack<T>> tracks_;

  // Of the scan under way.
  std::vector<EventTrack<T>> trials_;
  Sighting<T> sighting_;
  T from_{};
  T latest_zero_{};

  // Of the function that is being followed.
  std::size_t event_ = 0;
  std::optional<Point> last_;
  std::optional<double> noise_;
  int intervals_ = 0;
};

}  // namespace rfde::detail
