#include "resolve/crossings.hpp"

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <utility>

namespace rfde::detail::inline language {
namespace {

/// Bounds in double cannot tell points apart that are closer than this share of their size.
constexpr double resolution = 16 * std::numeric_limits<double>::epsilon();

}  // namespace

template <class T>
Crossings<T>::Crossings(std::function<T(const T&)> function, std::optional<Bounds> bounds,
                        std::vector<T> levels, const Limits& limits)
    : function_(std::move(function)),
      bounds_(std::move(bounds)),
      levels_(std::move(levels)),
      limits_(limits) {}

template <class T>
void Crossings<T>::search(const T& from, const T& to) {
  using std::abs;
  shortest_ = resolution * resolution * (to - from);
  const T first = from + resolution * abs(from) + shortest_;
  const T last = to - resolution * abs(to) - shortest_;
  if (!(first < last)) return compare(from, to);
  compare(from, first);
  isolate(first, last);
  compare(last, to);
}

template <class T>
bool Crossings<T>::is_exhausted() const {
  return values_ > limits_.values || found_.size() >= limits_.crossings;
}

template <class T>
void Crossings<T>::isolate(const T& from, const T& to) {
  using std::abs;
  const bool is_bounded = bounds_ && bounds_->work() < limits_.work;
  if (!uncertain_from_ && (!is_bounded || is_exhausted())) uncertain_from_ = from;
  if (is_exhausted()) return;
  if (is_bounded) {
    bounds_->cover(static_cast<double>(from), static_cast<double>(to));
    const Bounds::Entry& entry = bounds_->first_root();
    if (!may_cross(entry.image.value)) return;
    if (is_monotone(entry)) return compare(from, to);
  }
  const T least = is_bounded ? shortest_ : limits_.sampling_gap;
  if (to - from <= least + resolution * std::max(abs(from), abs(to))) return compare(from, to);
  const T middle = from / 2 + to / 2;
  isolate(from, middle);
  isolate(middle, to);
}

template <class T>
bool Crossings<T>::may_cross(const Range& range) const {
  if (levels_.empty()) return std::ceil(range.lower()) <= range.upper();
  const auto level = std::lower_bound(levels_.begin(), levels_.end(), T(range.lower()));
  return level != levels_.end() && *level <= range.upper();
}

template <class T>
T Crossings<T>::value(const T& x) {
  ++values_;
  // Differences and products of these are finite, as the root finder needs.
  constexpr double largest = 1e150;
  return std::clamp(function_(x), T(-largest), T(largest));
}

/// Finds each level between the values at the two ends. A value on a level counts as above it.
template <class T>
void Crossings<T>::compare(const T& from, const T& to) {
  using std::floor, std::isnan;
  const T first = last_sample_ && last_sample_->first == from ? last_sample_->second : value(from);
  const T last = value(to);
  last_sample_ = {to, last};
  if (isnan(first) || isnan(last)) return;
  const auto [low, high] = std::minmax(first, last);
  const auto lowest = std::upper_bound(levels_.begin(), levels_.end(), low);
  const T count = levels_.empty() ? T(floor(high) - floor(low))
                                  : T(std::upper_bound(lowest, levels_.end(), high) - lowest);
  for (long i = 0; i < count; ++i) {
    if (is_exhausted()) {
      if (!uncertain_from_) uncertain_from_ = i > 0 ? found_.back() : from;
      return;
    }
    const T rank = first < last ? T(i) : T(count - 1 - i);
    const T level = levels_.empty() ? T(floor(low) + 1 + rank) : lowest[static_cast<long>(rank)];
    found_.push_back(root(level, from, to, first, last));
  }
}

template <class T>
T Crossings<T>::root(const T& level, const T& from, const T& to, const T& first, const T& last) {
  using std::abs, std::isnan;
  if (first == level || !(from < to)) return from;
  if (last == level) return to;
  const auto excess = [&](const T& x) {
    const T difference = value(x) - level;
    return isnan(difference) ? T(0) : difference;
  };
  const T precision = std::numeric_limits<T>::epsilon();
  const auto is_done = [&](const T& a, const T& b) {
    return b - a <= precision * (2 * abs(a) + precision * (to - from));
  };
  // At a jump, every fourth step bisects.
  std::uintmax_t steps = 8 * std::numeric_limits<T>::digits;
  return boost::math::tools::toms748_solve(excess, from, to, T(first - level), T(last - level),
                                           is_done, steps)
      .second;
}

template class Crossings<double>;
template class Crossings<Quad>;

}  // namespace rfde::detail::inline language
