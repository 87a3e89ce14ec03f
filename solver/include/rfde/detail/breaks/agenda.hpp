// The events that fire at set times.
#pragma once

#include <rfde/event.hpp>

#include <algorithm>
#include <functional>
#include <queue>
#include <span>
#include <tuple>
#include <vector>

namespace rfde::detail {

template <class T>
class Agenda {
 public:
  /// Times from `margin` before t0 on count.
  Agenda(std::span<const Event<T>> events, const T& t0, const T& margin)
      : events_(events), t0_(t0) {
    for (std::size_t k = 0; k < events.size(); ++k) {
      if (events[k].every > 0) entries_.emplace(t0 + events[k].every, k, 1);
      for (const T& time : events[k].at) {
        if (time >= t0 - margin) entries_.emplace(time, k, 0);
      }
    }
  }

  [[nodiscard]] T next() const {
    return entries_.empty() ? infinity<T>() : std::get<0>(entries_.top());
  }

  /// Appends the events that are due by this time.
  void take(const T& until, std::vector<std::size_t>& due) {
    while (next() <= until) {
      const auto [time, event, count] = entries_.top();
      entries_.pop();
      due.push_back(event);
      if (count > 0) entries_.emplace(t0_ + events_[event].every * (count + 1), event, count + 1);
    }
  }

 private:
  /// The time, the event, and the number of periods.
  using Entry = std::tuple<T, std::size_t, Index>;

  std::span<const Event<T>> events_;
  T t0_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> entries_;
};

}  // namespace rfde::detail
