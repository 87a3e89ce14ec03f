// What is known of the function of one event, as the solve goes on.
#pragma once

#include <rfde/detail/support/numbers.hpp>
#include <rfde/event.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

/// After the event has fired, and perhaps at t0, its function rests: it counts as zero until it
/// leaves a band of rounding errors, and to leave it is no event.
template <class T>
class EventTrack {
 public:
  enum class Sample {
    plain,
    crossed,  ///< It has reached zero since the sample before.
    lost,     ///< It has fallen through where the next rebound was too small to be seen.
  };

  EventTrack(const T& t0, double value, double noise)
      : side_(sign(value)), rests_(std::abs(value) <= noise), band_(noise), since_(t0) {
    if (rests_) side_ = 0;
  }

  [[nodiscard]] int side() const { return side_; }
  [[nodiscard]] bool rests() const { return rests_; }
  /// The time at which the event last fired, or t0.
  [[nodiscard]] const T& since() const { return since_; }
  /// Whether it has fired as often as rounding can tell apart.
  [[nodiscard]] bool piles_up() const { return close_calls_ >= most_close_calls; }

  /// Whether a zero from this side fires.
  [[nodiscard]] bool fires(Direction direction) const {
    return direction == Direction::both || (direction == Direction::up) == (side_ < 0);
  }

  Sample see(double value) {
    if (!rests_ && side_ * value <= 0) return Sample::crossed;
    if (rests_ && std::abs(value) <= band_) return Sample::plain;
    if (rests_ && sign(value) == -origin_) {
      if (is_fading_) return Sample::lost;
      if (is_armed_) return side_ = origin_, Sample::crossed;
    }
    settle(value);
    return Sample::plain;
  }

  /// After a zero at t that does not fire. A function that is exactly zero there may stay so.
  void pass(const T& t, double value) {
    passed_at_ = t;
    side_ = -side_;
    rests_ = value == 0;
    is_fading_ = is_armed_ = false;
    band_ = 0;
  }

  /// The event fires at t. `residual` is the change of the function within the rounding of t,
  /// and `no_time` a gap that t can hardly resolve.
  void fire(const T& t, double noise, double residual, const T& no_time) {
    const T gap = t - since_;
    // A larger residual is a jump of the function.
    band_ = noise + (2 * residual * small < peak_ ? 2 * residual : 0);
    const bool is_quick = side_ == origin_ && gap * small < longest_gap_;
    is_fading_ = is_quick && (peak_ * peak_ < small * small * band_ * last_peak_ ||
                              gap * gap < no_time * last_gap_);
    const bool is_close = gap <= no_time || (is_quick && peak_ < drowned * band_);
    close_calls_ = is_close ? close_calls_ + 1 : 0;
    origin_ = side_;
    side_ = -side_;
    rests_ = true;
    is_armed_ = false;
    since_ = t;
    last_gap_ = gap;
    longest_gap_ = std::max(longest_gap_, gap);
    last_peak_ = std::exchange(peak_, 0);
  }

  /// The solve has stopped a few roundings of t after the zero, where the function has this value.
  void overshoot(double value) {
    if (2 * std::abs(value) * small < last_peak_) band_ = std::max(band_, 2 * std::abs(value));
  }

  /// A reset has given the function this value. Returns whether that has carried it across zero;
  /// the side is then still the old one, and pass() or fire() must follow.
  bool jump(double value) {
    if (!rests_ && side_ * value <= 0) return true;
    if (!rests_ || std::abs(value) > band_) settle(value);
    return false;
  }

  /// Another event has fired. If this function has been zero since `recently`, as with the two
  /// events of a relay, it may have come back unseen, and to leave on the far side is a zero again.
  void arm(const T& recently, double value) {
    if (std::max(since_, passed_at_) < recently) return;
    is_armed_ = true;
    // The search may have followed it a few roundings beyond this time.
    rests_ = rests_ || std::abs(value) <= band_;
    if (rests_ && passed_at_ > since_) origin_ = side_;
  }

 private:
  /// One time or size is small beside another if the ratio is above this.
  static constexpr int small = 100;
  /// A rebound of so many bands is mostly rounding.
  static constexpr int drowned = 16;
  static constexpr int most_close_calls = 3;

  static int sign(double value) { return int(value > 0) - int(value < 0); }

  void settle(double value) {
    side_ = sign(value);
    rests_ = is_fading_ = is_armed_ = false;
    peak_ = std::max(peak_, std::abs(value));
  }

  int side_;        ///< The sign of the function; 0 if it has been zero since t0.
  int origin_ = 0;  ///< The side from which it came when the event last fired.
  bool rests_;
  bool is_fading_ = false;
  bool is_armed_ = false;
  double band_;
  T since_;
  T passed_at_ = -infinity<T>();
  double peak_ = 0;  ///< The largest magnitude since then.
  double last_peak_ = 0;
  T last_gap_{0};
  T longest_gap_{0};
  int close_calls_ = 0;
};

}  // namespace rfde::detail
