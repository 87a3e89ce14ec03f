// Notices when the argument of a read passes an earlier breaking point, which makes a new one.
#pragma once

#include <rfde/detail/engine.hpp>
#include <rfde/detail/schedule.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace rfde::detail {

/// Keeps the engine's brackets. All queries are about the arguments of the last evaluation.
template <class T>
class Watch {
 public:
  Watch(Engine<T>& engine, Schedule<T>& schedule) : e_(engine), schedule_(schedule) {}

  void add(const T& t, int order) {
    if (order >= schedule_.ration().highest_order()) return;
    if (sources_.empty()) sources_.reserve(16);
    const auto place = after(t);
    if (place != sources_.begin() && std::prev(place)->t == t) {
      std::prev(place)->order = std::min(std::prev(place)->order, order);
    } else {
      sources_.insert(place, {t, order});
    }
  }

  /// Whether the last evaluation made other reads than the brackets were set for.
  [[nodiscard]] bool stale() const { return !sources_.empty() && e_.lanes_used != lanes_; }

  /// Puts each lane between the breaking points where an evaluation at `time` left it.
  void rebase(const T& time) {
    const int highest = schedule_.ration().highest_order();
    std::erase_if(sources_,
                  [&](const BreakingPoint<T>& source) { return source.order >= highest; });
    e_.brackets.clear();
    lanes_ = e_.lanes_used;
    for (std::size_t k = 0; k < lanes_ && !sources_.empty(); ++k) {
      const Lane<T>& lane = e_.lanes[k];
      if (lane.smoothing == 0 || schedule_.covers(time, lane.argument)) continue;
      const auto matters = [&](const BreakingPoint<T>& source) {
        return source.order + lane.smoothing <= highest;
      };
      const auto place = after(lane.argument);
      const auto high = std::find_if(place, sources_.end(), matters);
      const auto low = std::find_if(std::make_reverse_iterator(place), sources_.rend(), matters);
      e_.brackets.push_back({k, low == sources_.rend() ? -infinity() : low->t,
                             high == sources_.end() ? infinity() : high->t, lane.argument});
    }
  }

  /// The order of the breaking point that the lanes outside their brackets make.
  [[nodiscard]] int crossed_order() {
    int order = smooth;
    for (const Bracket<T>& bracket : e_.brackets) {
      const Lane<T>& lane = e_.lanes[bracket.lane];
      if (!outside(bracket, lane.argument)) continue;
      const auto source =
          std::prev(after(lane.argument >= bracket.high ? bracket.high : bracket.low));
      order = std::min(order, source->order + std::max(lane.smoothing, 1));
    }
    return order;
  }

  [[nodiscard]] bool crossed() const {
    return std::any_of(e_.brackets.begin(), e_.brackets.end(), [&](const Bracket<T>& bracket) {
      return outside(bracket, e_.lanes[bracket.lane].argument);
    });
  }

  /// How far the lane that is furthest out lies outside its bracket, now or at the start of the
  /// step. It is negative while all are inside, and never zero.
  [[nodiscard]] T excess(bool at_start = false) const {
    T largest = -infinity();
    for (const Bracket<T>& bracket : e_.brackets) {
      const T& argument = at_start ? bracket.argument : e_.lanes[bracket.lane].argument;
      largest = std::max({largest, T(argument - bracket.high), T(bracket.low - argument)});
    }
    const T least = std::numeric_limits<T>::epsilon() * std::numeric_limits<T>::epsilon() * e_.h;
    return largest != 0 ? largest : !at_start && crossed() ? least : T(-least);
  }

  /// When the first lane leaves its bracket, along the chord from the start of the step to an
  /// evaluation at `time`. Infinite if none does.
  [[nodiscard]] T expected(const T& time) const {
    T first = infinity();
    for (const Bracket<T>& bracket : e_.brackets) {
      const T moved = e_.lanes[bracket.lane].argument - bracket.argument;
      const T& edge = moved > 0 ? bracket.high : bracket.low;
      if (moved != 0) first = std::min(first, T((edge - bracket.argument) / moved));
    }
    return first == infinity() || !(time > e_.t()) ? infinity()
                                                   : T(e_.t() + first * (time - e_.t()));
  }

 private:
  static T infinity() { return std::numeric_limits<T>::infinity(); }
  static bool outside(const Bracket<T>& bracket, const T& argument) {
    return argument >= bracket.high || argument < bracket.low;
  }

  auto after(const T& t) {
    return std::upper_bound(
        sources_.begin(), sources_.end(), t,
        [](const T& time, const BreakingPoint<T>& source) { return time < source.t; });
  }

  Engine<T>& e_;
  Schedule<T>& schedule_;
  std::vector<BreakingPoint<T>> sources_;  ///< Ascending.
  std::size_t lanes_ = 0;
};

}  // namespace rfde::detail
