// The maximum of a function of one variable.
#pragma once

#include <rfde/detail/past/window.hpp>

#include <boost/math/tools/minima.hpp>

#include <cmath>
#include <cstdint>
#include <limits>

namespace rfde::detail {

/// Finds the maximum of a function from samples in ascending order, by refining each local maximum
/// of the samples. The ends of the window count as such if the function rises away from them.
template <class T>
class PeakSearch {
 public:
  PeakSearch(const Integrand<T>& g, const T& from)
      : g_(g), before_(from), last_(from), value_(g(from)), best_(value_) {}

  /// Samples evenly from the last sample to `end`. Where the function may jump at the start or the
  /// end, either limit may be the maximum; `scale` is the size whose rounding blurs their place.
  void cover(const T& end, int samples, bool jumps_at_start, bool jumps_at_end, const T& scale) {
    constexpr int roundings = 8;
    const T start = last_;
    const T inset = roundings * epsilon<T>() * scale;
    const bool has_room = 4 * samples * inset < end - start;
    if (has_room && jumps_at_start) sample(start + inset);
    for (int k = 1; k < samples; ++k) sample(start + (end - start) * k / samples);
    if (has_room && jumps_at_end) sample(end - inset);
    sample(end);
  }

  T finish() {
    if (rising_ && before_ < last_ && rises(last_, value_, before_)) refine(before_, last_);
    return best_;
  }

 private:
  void sample(const T& s) {
    const T value = g_(s);
    keep(value);
    if (rising_ && value < value_ && (before_ < last_ || rises(last_, value_, s)))
      refine(before_, s);
    rising_ = value >= value_;
    before_ = last_;
    last_ = s;
    value_ = value;
  }

  void keep(const T& value) {
    using std::isnan;
    if (value > best_ || isnan(value)) best_ = value;
  }

  /// A peak closer to the end than this probe is higher than the end by rounding only.
  [[nodiscard]] bool rises(const T& end, const T& value, const T& towards) const {
    using std::sqrt;
    return g_(end + (towards - end) * 8 * sqrt(std::numeric_limits<T>::epsilon())) >= value;
  }

  void refine(const T& a, const T& b) {
    const auto lowered = [&](const T& u) { return T(-g_(a + (b - a) * u)); };
    std::uintmax_t iterations = std::numeric_limits<T>::digits;  // Enough for bisection alone.
    keep(-boost::math::tools::brent_find_minima(lowered, T(0), T(1),
                                                std::numeric_limits<T>::digits / 2, iterations)
              .second);
  }

  const Integrand<T>& g_;
  T before_;
  T last_;
  T value_;
  T best_;
  bool rising_ = true;
};

}  // namespace rfde::detail
