// Where a function of one variable passes given levels.
#pragma once

#include "resolve/bounds.hpp"

#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace rfde::detail::inline language {

/// For double and Quad. Bounds on the function and its slope rule out each range, or show that it
/// is monotone there, so that no pair of crossings can hide between two samples.
template <class T>
class Crossings {
 public:
  struct Limits {
    std::size_t work;    ///< In the units of Bounds::work. Beyond it, the function is sampled
    T sampling_gap;      ///< this far apart,
    std::size_t values;  ///< until it has been evaluated so often.
    std::size_t crossings;
  };

  /// `levels` ascend; none stands for all whole numbers. Without `bounds` it samples throughout.
  Crossings(std::function<T(const T&)> function, std::optional<Bounds> bounds,
            std::vector<T> levels, const Limits& limits);

  /// Ranges must come in ascending order. The function may jump at their ends.
  void search(const T& from, const T& to);

  /// Ascending within each range, but for rounding.
  [[nodiscard]] const std::vector<T>& found() const { return found_; }
  /// From where crossings may be missing.
  [[nodiscard]] const std::optional<T>& uncertain_from() const { return uncertain_from_; }
  [[nodiscard]] std::size_t work() const { return bounds_ ? bounds_->work() : 0; }
  [[nodiscard]] std::size_t values() const { return values_; }

 private:
  void isolate(const T& from, const T& to);
  void compare(const T& from, const T& to);
  [[nodiscard]] bool may_cross(const Range& range) const;
  [[nodiscard]] bool is_exhausted() const;
  T value(const T& x);
  T root(const T& level, const T& from, const T& to, const T& first, const T& last);

  std::function<T(const T&)> function_;
  std::optional<Bounds> bounds_;
  std::vector<T> levels_;
  Limits limits_;
  std::vector<T> found_;
  std::optional<T> uncertain_from_;
  std::size_t values_ = 0;
  T shortest_{0};  ///< No range is divided below this length, besides the rounding of its ends.
  std::optional<std::pair<T, T>> last_sample_;
};

}  // namespace rfde::detail::inline language
