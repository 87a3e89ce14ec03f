// Pairs the events of two solves of one problem.
#pragma once

#include <rfde/detail/drive/record.hpp>

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

namespace rfde::detail {

/// The k-th occurrence of an event in one solve goes with the k-th in the other.
template <class T>
class EventComparison {
 public:
  struct Mismatch {
    T t;
    double size;  ///< In tolerances.
  };

  /// A time may be off by `rtol` times its distance from t0.
  EventComparison(const Record<T>& loose, const Record<T>& tight, double rtol) {
    std::map<std::size_t, std::array<std::vector<const Occurrence<T>*>, 2>> lists;
    const std::array records{&loose, &tight};
    for (const int side : {0, 1}) {
      for (const Occurrence<T>& occurrence : records[side]->events)
        lists[occurrence.event][side].push_back(&occurrence);
    }
    const T& t0 = tight.past.t0();
    // Close to t0 a relative error of the time would ask for more than one of the state does.
    const T least_way = std::min(T(tight.end() - t0), T(1));
    const auto rounding = [&](const T& t) -> T {
      return roundings * epsilon<T>() * (magnitude(t) + magnitude(t0));
    };
    const auto allowed = [&](const T& t) -> T {
      return rtol * std::max(T(t - t0), least_way) + rounding(t);
    };
    for (const auto& [event, pair] : lists) {
      const std::size_t both = std::min(pair[0].size(), pair[1].size());
      for (std::size_t k = 0; k < both; ++k) {
        const auto [early, late] = std::minmax(pair[0][k]->t, pair[1][k]->t);
        if (early < late)
          mismatches_.push_back({early, static_cast<double>((late - early) / allowed(late))});
        if (!pair[1][k]->x_after.empty())
          blind_.emplace_back(early - rounding(early), late + rounding(late));
      }
      for (const int side : {0, 1}) {
        if (pair[side].size() == both) continue;
        const T& t = pair[side][both]->t;
        if (t < records[1 - side]->end() - allowed(t))
          mismatches_.push_back({t, infinity<double>()});
      }
    }
    std::sort(blind_.begin(), blind_.end());
    for (std::size_t k = 1; k < blind_.size(); ++k)
      blind_[k].second = std::max(blind_[k].second, blind_[k - 1].second);
  }

  [[nodiscard]] const std::vector<Mismatch>& mismatches() const { return mismatches_; }

  /// Whether one solve has made a reset by then, and the other not quite yet.
  [[nodiscard]] bool is_blind(const T& t) const {
    const auto after = std::upper_bound(blind_.begin(), blind_.end(), std::pair(t, infinity<T>()));
    return after != blind_.begin() && t <= std::prev(after)->second;
  }

 private:
  /// Events that coincide are moved to one time by as much.
  static constexpr int roundings = 256;

  std::vector<Mismatch> mismatches_;
  std::vector<std::pair<T, T>> blind_;
};

}  // namespace rfde::detail
