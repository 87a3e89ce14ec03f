// Measured values as a function of time.
#pragma once

#include <rfde/quad.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <span>
#include <string>
#include <vector>

namespace rfde::detail::inline language {

/// Each row may be a breaking point, and a model may have so many of those.
inline constexpr std::size_t max_table_rows = 200'000;

enum class Interpolation { linear, step, cubic };

class DataTable {
 public:
  template <class T>
  struct Segments {
    std::vector<T> times;
    /// The coefficients in ascending powers of the time since each segment's start.
    std::vector<std::array<T, 4>> cubics;
  };

  /// At least two times, which ascend in double too. `cubic` is the not-a-knot spline.
  DataTable(std::string name, Interpolation interpolation, std::vector<Quad> times,
            const std::vector<Quad>& values);

  [[nodiscard]] Interpolation interpolation() const { return interpolation_; }

  template <class T>
  [[nodiscard]] const Segments<T>& segments() const {
    if constexpr (std::is_same_v<T, double>) {
      return rough_;
    } else {
      return wide_;
    }
  }

  template <class T>
  [[nodiscard]] T nearest_time(const T& time) const {
    return std::clamp(time, segments<T>().times.front(), segments<T>().times.back());
  }

  /// Whether the time is within the table, but for rounding.
  template <class T>
  [[nodiscard]] bool covers(const T& time) const {
    using std::abs;
    return abs(time - nearest_time(time)) <= slack_;
  }

  template <class T>
  [[nodiscard]] std::size_t segment_of(const T& time) const {
    const auto& [times, cubics] = segments<T>();
    return std::upper_bound(times.data() + 1, times.data() + cubics.size(), time) - times.data() -
           1;
  }

  /// NaN unless the table covers the time.
  template <class T>
  [[nodiscard]] T value(const T& time) const {
    if (!covers(time)) return std::numeric_limits<T>::quiet_NaN();
    const std::size_t k = segment_of(time);
    const auto& [c0, c1, c2, c3] = segments<T>().cubics[k];
    const T u = time - segments<T>().times[k];
    return c0 + u * (c1 + u * (c2 + u * c3));
  }

  [[nodiscard]] double slope(double time) const;
  /// The table of its slopes, with the same kinks.
  [[nodiscard]] DataTable derivative() const;

  /// Bounds on all values.
  [[nodiscard]] const Quad& lowest() const { return lowest_; }
  [[nodiscard]] const Quad& highest() const { return highest_; }

  /// The times at which the polynomial changes, ascending.
  [[nodiscard]] const std::vector<Quad>& kinks() const { return kinks_; }
  [[nodiscard]] std::span<const Quad> kinks_between(const Quad& from, const Quad& to) const;

  /// "the table 'x' at 5, after its last time, 4", for a time that it does not cover.
  [[nodiscard]] std::string outside(const Quad& time) const;

 private:
  void find_bounds();
  void find_kinks();

  std::string name_;
  Interpolation interpolation_;
  Segments<Quad> wide_;
  Segments<double> rough_;
  double slack_;
  Quad lowest_;
  Quad highest_;
  std::vector<Quad> kinks_;
};

}  // namespace rfde::detail::inline language
