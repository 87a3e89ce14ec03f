// Makes room for steps, delivers output, and forgets the past that is no longer needed.
#pragma once

#include <rfde/detail/engine.hpp>
#include <rfde/dynamic_problem.hpp>

#include <algorithm>
#include <numeric>
#include <vector>

namespace rfde::detail {

template <class T>
class Store {
 public:
  Store(Engine<T>& engine, const ProblemFacts<T>& problem, const Options<T>& options)
      : e_(engine),
        options_(options),
        trims_(trims(problem, options)),
        order_(options.output_times.size()) {
    const std::vector<T>& times = options.output_times;
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(),
              [&](std::size_t a, std::size_t b) { return times[a] < times[b]; });
    e_.record.outputs.resize(times.size() * e_.dimension());
    if (options.observer || !times.empty()) state_.resize(e_.dimension());
  }

  static bool trims(const ProblemFacts<T>& problem, const Options<T>& options) {
    return problem.max_delay && (options.observer || !options.output_times.empty());
  }

  /// How many steps may be taken before the next call; 0 ends the solve.
  std::size_t room() {
    Pieces<T>& pieces = e_.pieces();
    if (pieces.room() > 0) return pieces.room();
    deliver(e_.t());
    if (trims_) trim();
    if (pieces.room() >= pieces.count()) return pieces.room();
    // Growing holds the old and the new storage for a moment.
    const std::size_t most = options_.max_memory / pieces.bytes_per_piece();
    const std::size_t capacity = std::min(2 * pieces.count(), most);
    if (capacity > pieces.count() + pieces.room()) pieces.reserve(capacity);
    if (pieces.room() == 0) {
      e_.stop(Status::step_limit, "the stored solution reached max_memory at t = " + text(e_.t()) +
                                      ", after " + text(pieces.count()) +
                                      " steps; with max_delay and output times or an observer, "
                                      "only the past still needed is kept");
    }
    return pieces.room();
  }

  /// Delivers the rest, and leaves out the output times that were not reached.
  void finish() {
    const T reached = e_.running() ? std::numeric_limits<T>::infinity() : e_.t();
    deliver(reached);
    Record<T>& record = e_.record;
    for (std::size_t i = 0; i < order_.size(); ++i) {
      if (options_.output_times[i] > reached) continue;
      if (record.output_times.size() < i)
        std::copy_n(row(i), e_.dimension(), row(record.output_times.size()));
      record.output_times.push_back(options_.output_times[i]);
    }
    record.outputs.resize(record.output_times.size() * e_.dimension());
  }

 private:
  T* row(std::size_t i) { return e_.record.outputs.data() + i * e_.dimension(); }

  void deliver(const T& until) {
    for (; next_ < order_.size() && options_.output_times[order_[next_]] <= until; ++next_) {
      emit(options_.output_times[order_[next_]]);
      std::copy(state_.begin(), state_.end(), row(order_[next_]));
    }
    if (!options_.observer || !order_.empty()) return;
    const Pieces<T>& pieces = e_.pieces();
    if (next_knot_ == 1 && !e_.record.trimmed && e_.record.t0 < pieces.first_time())
      emit(e_.record.t0);
    for (; next_knot_ <= pieces.front(); ++next_knot_) emit(pieces.knots()[next_knot_].t);
  }

  void emit(const T& t) {
    e_.record.value(t, state_.data());
    if (options_.observer) options_.observer(t, ConstVectorView<T>(state_.data(), e_.dimension()));
  }

  void trim() {
    Pieces<T>& pieces = e_.pieces();
    const Index dropped = pieces.find(e_.t() - e_.reach) - 1;
    if (dropped == 0) return;
    pieces.drop_before(dropped + 1);
    e_.record.trimmed = true;
    next_knot_ -= dropped;
    for (Lane<T>& lane : e_.lanes) lane.piece = std::max<Index>(0, lane.piece - dropped);
  }

  Engine<T>& e_;
  const Options<T>& options_;
  bool trims_;
  std::vector<std::size_t> order_;  ///< The output times in ascending order.
  std::size_t next_ = 0;
  Index next_knot_ = 1;
  std::vector<T> state_;
};

}  // namespace rfde::detail
