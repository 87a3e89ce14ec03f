// Notices when the argument of a read passes an earlier breaking point, which makes a new one.
#pragma once

#include <rfde/detail/breaks/schedule.hpp>
#include <rfde/detail/past/reads.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace rfde::detail {

/// It keeps each lane between two breaking points, and answers questions about the reads of any
/// one evaluation.
template <class T>
class Watch {
 public:
  explicit Watch(const Schedule<T>& schedule) : schedule_(schedule) {}

  /// Adds a breaking point that reads may pass.
  void add(const T& t, int order) {
    if (order >= schedule_.ration().highest_order()) return;
    if (sources_.empty()) sources_.reserve(usual_sources);
    const auto place = sources_.begin() + (after(t) - sources_.begin());
    if (place != sources_.begin() && std::prev(place)->t == t) {
      std::prev(place)->order = std::min(std::prev(place)->order, order);
    } else {
      sources_.insert(place, {t, order});
    }
  }

  /// Puts each lane between the breaking points where an evaluation at `time` left it.
  void rebase(const Reads<T>& reads, const T& time) {
    const int highest = schedule_.ration().highest_order();
    if (std::exchange(highest_, highest) != highest) {
      std::erase_if(sources_,
                    [&](const BreakingPoint<T>& source) { return source.order >= highest; });
    }
    brackets_.clear();
    lanes_ = reads.count;
    foreseen_ = infinity<T>();
    for (std::size_t k = 0; k < lanes_ && !sources_.empty(); ++k) {
      const Lane<T>& lane = reads.lanes[k];
      if (lane.smoothing == 0 || schedule_.covers(time, lane.argument, lane.is_neutral)) continue;
      const auto matters = [&](const BreakingPoint<T>& source) {
        return order_through(lane, source) <= highest;
      };
      const auto place = after(lane.argument);
      const auto high = std::find_if(place, sources_.cend(), matters);
      const auto low = std::find_if(std::make_reverse_iterator(place), sources_.crend(), matters);
      brackets_.push_back({k, low == sources_.crend() ? -infinity<T>() : low->t,
                           high == sources_.cend() ? infinity<T>() : high->t, lane.argument});
    }
  }

  /// The reads are those at the start of the next step.
  void move_on(const Reads<T>& reads) {
    for (Bracket& bracket : brackets_) bracket.argument = reads.argument(bracket.lane);
    foreseen_ = infinity<T>();
  }

  /// Where the next crossing is expected; infinite if that is not soon.
  [[nodiscard]] const T& foreseen() const { return foreseen_; }
  void foresee(const T& time) { foreseen_ = time; }

  [[nodiscard]] bool idle() const { return brackets_.empty(); }

  /// Whether these are other reads than the brackets were set for.
  [[nodiscard]] bool stale(const Reads<T>& reads) const {
    return reads.count != lanes_ && !sources_.empty();
  }

  /// A crossing is prepared for so many steps ahead, which leaves time to lay a step over it.
  static constexpr int lookahead = 3;

  /// Whether no lane has passed a breaking point by the end of a step, or is about to.
  [[nodiscard]] bool quiet(const Reads<T>& reads) const {
    if (stale(reads)) return false;
    for (const Bracket& bracket : brackets_) {
      const T& argument = reads.lanes[bracket.lane].argument;
      if (bracket.excludes(argument + lookahead * (argument - bracket.argument))) return false;
    }
    return true;
  }

  [[nodiscard]] bool crossed(const Reads<T>& reads) const {
    return std::any_of(brackets_.begin(), brackets_.end(), [&](const Bracket& bracket) {
      return bracket.excludes(reads.argument(bracket.lane));
    });
  }

  /// The order of the breaking point that the lanes outside their brackets make.
  [[nodiscard]] int crossed_order(const Reads<T>& reads) const {
    int order = smooth;
    for (const Bracket& bracket : brackets_) {
      const T argument = reads.argument(bracket.lane);
      if (!bracket.excludes(argument)) continue;
      const auto source = std::prev(after(argument >= bracket.high ? bracket.high : bracket.low));
      order = std::min(order, order_through(reads.lanes[bracket.lane], *source));
    }
    return order;
  }

  /// How far the lane that is furthest out lies outside its bracket; negative if all are inside.
  [[nodiscard]] T excess(const Reads<T>& reads) const {
    return largest_excess([&](const Bracket& bracket) { return reads.argument(bracket.lane); });
  }
  [[nodiscard]] T excess_at_start() const {
    return largest_excess([](const Bracket& bracket) { return bracket.argument; });
  }

  /// When the first lane leaves its bracket, along the chord from the start of the step at t to an
  /// evaluation at `time`. Infinite if none does.
  [[nodiscard]] T expected(const Reads<T>& reads, const T& t, const T& time) const {
    T first = infinity<T>();
    for (const Bracket& bracket : brackets_) {
      const T moved = reads.argument(bracket.lane) - bracket.argument;
      const T& edge = moved > 0 ? bracket.high : bracket.low;
      if (moved != 0) first = std::min(first, T((edge - bracket.argument) / moved));
    }
    return first == infinity<T>() || !(time > t) ? infinity<T>() : T(t + first * (time - t));
  }

 private:
  /// A lane's place between two breaking points.
  struct Bracket {
    std::size_t lane;
    T low;
    T high;
    T argument;  ///< At the start of the step.

    [[nodiscard]] bool excludes(const T& value) const { return value >= high || value < low; }
  };

  /// Room for the points of one or two delays, which spares a short solve four allocations.
  static constexpr std::size_t usual_sources = 16;

  /// Of the breaking point where the lane passes the source.
  static int order_through(const Lane<T>& lane, const BreakingPoint<T>& source) {
    return lane.is_neutral ? std::max(source.order, 1) : source.order + std::max(lane.smoothing, 1);
  }

  template <class Argument>
  [[nodiscard]] T largest_excess(const Argument& argument_of) const {
    T largest = -infinity<T>();
    for (const Bracket& bracket : brackets_) {
      const T argument = argument_of(bracket);
      largest = std::max({largest, T(argument - bracket.high), T(bracket.low - argument)});
    }
    return largest;
  }

  [[nodiscard]] auto after(const T& t) const {
    return std::upper_bound(
        sources_.begin(), sources_.end(), t,
        [](const T& time, const BreakingPoint<T>& source) { return time < source.t; });
  }

  const Schedule<T>& schedule_;
  std::vector<BreakingPoint<T>> sources_;  ///< Ascending.
  std::vector<Bracket> brackets_;
  int highest_ = smooth;  ///< No source has this order or more.
  std::size_t lanes_ = 0;
  T foreseen_ = infinity<T>();
};

}  // namespace rfde::detail
