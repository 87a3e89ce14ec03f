// Samples a function so densely that no zero hides between two samples.
#pragma once

#include <rfde/detail/support/numbers.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace rfde::detail {

/// An interval is halved until the Chebyshev series of the function shows that it has no zero
/// there, or is monotone. The degree is that of the default method's polynomial.
class SignSamples {
 public:
  static constexpr int degree = 8;
  using Values = std::array<double, degree + 1>;

  /// Point j of [a, b], in ascending order and with both ends.
  template <class T>
  static T point(const T& a, const T& b, int j) {
    return j == degree ? b : T(a + (b - a) * ((1 - cosines()[j]) / 2));
  }

  /// Whether each change of sign between the points is one zero, and there are no others.
  static bool suffice(const Values& values) {
    Values series{};
    for (int k = 0; k <= degree; ++k) {
      double sum = (values[0] + values[degree] * cosines()[k * degree % (2 * degree)]) / 2;
      for (int j = 1; j < degree; ++j) sum += values[j] * cosines()[k * j % (2 * degree)];
      series[k] = std::abs(sum) * (k == 0 || k == degree ? 1.0 : 2.0) / degree;
    }
    // The last two terms stand for those that are missing.
    const double rest = caution * (series[degree - 1] + series[degree]);
    double swing = rest;
    double bend = rest * degree * degree;
    for (int k = 1; k <= degree; ++k) {
      swing += series[k];
      if (k > 1) bend += k * k * series[k];
    }
    const bool is_resolved = caution * rest <= swing;
    return series[0] > swing * (is_resolved ? 1 : caution) || series[1] > bend || swing == 0;
  }

 private:
  static constexpr double caution = 4;

  /// Of the multiples of π/degree.
  static const std::array<double, 2 * degree>& cosines() {
    static const auto all = [] {
      std::array<double, 2 * degree> result{};
      for (int j = 0; j < 2 * degree; ++j) result[j] = std::cos(std::numbers::pi * j / degree);
      return result;
    }();
    return all;
  }
};

}  // namespace rfde::detail
