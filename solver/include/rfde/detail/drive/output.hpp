// Delivers the solution at the output times, and to the observer.
#pragma once

#include <rfde/detail/drive/record.hpp>
#include <rfde/options.hpp>

#include <algorithm>
#include <numeric>
#include <vector>

namespace rfde::detail {

/// The indices of the times, from the earliest on.
template <class T>
std::vector<std::size_t> ascending_order(const std::vector<T>& times) {
  std::vector<std::size_t> order(times.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return times[a] < times[b]; });
  return order;
}

/// Shows the observer the outputs of a solve that is done.
template <class T>
void replay_outputs(const Record<T>& record, const Options<T>& options) {
  const Index d = record.dimension();
  for (const std::size_t i : ascending_order(record.output_times))
    options.observer(record.output_times[i], ConstVectorView<T>(record.outputs.data() + i * d, d));
}

/// Fills the record's outputs as the solve goes on.
template <class T>
class Output {
 public:
  Output(Record<T>& record, const Options<T>& options)
      : record_(record),
        options_(options),
        order_(ascending_order(options.output_times)),
        knots_seen_(record.past.pieces().dropped()) {
    const std::vector<T>& times = options.output_times;
    record.outputs.resize(times.size() * record.dimension());
    if (options.observer || !times.empty()) state_.resize(record.dimension());
  }

  /// All that the stored solution covers. It must be called before pieces are dropped.
  void deliver() { deliver_until(record_.end()); }

  /// Delivers the rest, and leaves out the output times that were not reached.
  void finish() {
    const T& end = record_.end();
    const T reached = !record_.outcome.ok() ? end
                      : record_.is_stopped ? T(end + grid_roundings * epsilon<T>() * magnitude(end))
                                           : infinity<T>();
    deliver_until(reached);
    for (std::size_t i = 0; i < order_.size(); ++i) {
      if (options_.output_times[i] > reached) continue;
      if (record_.output_times.size() < i)
        std::copy_n(row(i), record_.dimension(), row(record_.output_times.size()));
      record_.output_times.push_back(options_.output_times[i]);
    }
    record_.outputs.resize(record_.output_times.size() * record_.dimension());
  }

 private:
  T* row(std::size_t i) { return record_.outputs.data() + i * record_.dimension(); }

  void deliver_until(const T& until) {
    for (; next_ < order_.size() && options_.output_times[order_[next_]] <= until; ++next_) {
      emit(options_.output_times[order_[next_]]);
      std::copy(state_.begin(), state_.end(), row(order_[next_]));
    }
    if (!options_.observer || !order_.empty()) return;
    const Pieces<T>& pieces = record_.past.pieces();
    if (knots_seen_ == 0 && record_.past.t0() < pieces.first_time()) emit(record_.past.t0());
    for (; knots_seen_ <= pieces.dropped() + pieces.count(); ++knots_seen_)
      emit(pieces.knots()[knots_seen_ - pieces.dropped() + 1].t);
  }

  void emit(const T& t) {
    record_.past.value(t, state_.data());
    if (options_.observer)
      options_.observer(t, ConstVectorView<T>(state_.data(), record_.dimension()));
  }

  Record<T>& record_;
  const Options<T>& options_;
  std::vector<std::size_t> order_;  ///< The output times in ascending order.
  std::size_t next_ = 0;
  std::size_t knots_seen_;
  std::vector<T> state_;
};

}  // namespace rfde::detail
