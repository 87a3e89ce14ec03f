// An end of a window at which the integrand behaves like a power of the distance.
#pragma once

#include <rfde/detail/past/window.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

/// No rule can sample all of a strong singularity: 2.5 % of the integral of (1 - s)^-0.9 lies
/// within one rounding of s = 1. So the last stretch, the tail, is integrated as the power that
/// fits the samples next to it.
template <class T>
class SingularEnd {
 public:
  /// The window runs from `end` to `end + length`, which may lie on either side. The tail is kept
  /// as short as an error of `allowed` permits.
  SingularEnd(const Integrand<T>& g, const T& end, const T& length, const T& allowed)
      : end_(end), direction_(length < 0 ? -1 : 1) {
    using std::abs;
    T distance = std::max(T(2 * epsilon<T>() * abs(end)), T(deepest * abs(length)));
    Sample near = sample(g, distance);
    Sample middle = sample(g, distance *= spacing);
    while ((distance *= spacing) < abs(length) / 2 && !(error_ <= allowed) && !diverges_) {
      const Sample far = sample(g, distance);
      fit(near, middle, far);
      near = middle;
      middle = far;
    }
  }

  /// A shorter window at `end` has no room for a fit.
  static T least_length(const T& end) {
    using std::abs;
    return std::max(T(8 * spacing * spacing * epsilon<T>() * abs(end)),
                    T(std::numeric_limits<T>::min() / deepest));
  }

  [[nodiscard]] bool diverges() const { return diverges_; }
  [[nodiscard]] const T& tail_length() const { return length_; }
  /// NaN if no power fits.
  [[nodiscard]] const T& tail() const { return tail_; }
  [[nodiscard]] const T& tail_error() const { return error_; }

  [[nodiscard]] T distance_of(const T& s) const { return direction_ * (s - end_); }

  /// g at a distance from the end. The fitted power undoes the rounding of its argument.
  [[nodiscard]] T value(const Integrand<T>& g, const T& distance) const {
    using std::abs, std::pow;
    const Sample nearest = sample(g, distance);
    if (nearest.distance == distance) return nearest.value;
    const T excess = (distance - nearest.distance) / nearest.distance;
    return nearest.value * (excess * excess < epsilon<T>() ? T(1 + exponent_ * excess)
                                                           : T(pow(1 + excess, exponent_)));
  }

 private:
  struct Sample {
    T distance;
    T value;
  };

  /// Of the window's length, for an end at 0. The cube of its inverse is still finite.
  static constexpr double deepest = 1e-100;
  /// The ratio of the distances that give an exponent. A wider one would see more of the smooth
  /// factor, and a narrower one more of the rounding.
  static constexpr int spacing = 4;
  /// An exponent this close to -1 cannot be told from it.
  static constexpr double least_margin = 1e-6;
  /// Two exponents that differ by less than this are those of one power, and not of noise.
  static constexpr double same_exponent = 0.01;

  [[nodiscard]] Sample sample(const Integrand<T>& g, const T& distance) const {
    const T s = end_ + direction_ * distance;
    return {distance_of(s), g(s)};
  }

  static T exponent_between(const Sample& a, const Sample& b) {
    using std::log;
    return log(b.value / a.value) / log(b.distance / a.distance);
  }

  /// Takes the tail up to `near` if that is the most certain so far.
  void fit(const Sample& near, const Sample& middle, const Sample& far) {
    using std::abs, std::isfinite;
    if (!isfinite(near.value) || !isfinite(middle.value) || !isfinite(far.value)) return;
    const T exponent = exponent_between(near, middle);
    const T drift = abs(exponent_between(middle, far) - exponent);
    if (!isfinite(drift)) {  // The values vanish or change their sign.
      keep(near, 0, 0, (abs(near.value) + abs(middle.value) + abs(far.value)) * far.distance);
    } else if (1 + exponent > least_margin) {
      const T tail = near.value * near.distance / (1 + exponent);
      keep(near, exponent, tail, abs(tail) * drift / (1 + exponent));
    } else {
      diverges_ = drift < same_exponent && !isfinite(error_);
    }
  }

  void keep(const Sample& near, const T& exponent, const T& tail, const T& error) {
    if (!(error < error_)) return;
    length_ = near.distance;
    exponent_ = exponent;
    tail_ = tail;
    error_ = error;
  }

  T end_;
  int direction_;
  T length_{0};
  T exponent_{0};
  T tail_ = not_a_number<T>();
  T error_ = infinity<T>();
  bool diverges_ = false;
};

}  // namespace rfde::detail
