// The solver's state as f sees it, and the rarer paths of a read.
#pragma once

#include <rfde/detail/buffer.hpp>
#include <rfde/detail/record.hpp>
#include <rfde/detail/table.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

namespace rfde::detail {

/// The k-th read of every evaluation uses lane k. Its argument moves slowly from one evaluation to
/// the next, so the lane's cursor finds the piece at once, however many delays there are.
template <class T>
struct Lane {
  Index piece = 0;
  T argument = std::numeric_limits<T>::quiet_NaN();
  /// How many derivatives smoother x becomes through this read; 0 if it is not to be watched.
  int smoothing = 1;
  /// Holds a whole state for as long as f runs.
  Buffer<T> result;
};

/// Where a read leads.
template <class T>
struct Source {
  enum Kind { polynomial, state, present };
  Kind kind;
  const T* data;
  T alpha;
};

/// A callable that is borrowed, not stored.
template <class T>
struct Integrand {
  const void* object;
  T (*call)(const void*, T);
  T operator()(const T& s) const { return call(object, s); }
};

template <class T>
class Reader {
 public:
  /// As a stage number: reads inside the step go to the piece under construction.
  static constexpr int in_piece = -1;

  Record<T> record;

  /// The step under way, from record.pieces.last_time().
  const Table<T>* table = nullptr;
  T h{1};
  T* y = nullptr;
  T* previous = nullptr;  ///< The mean slope and the K of the previous step, a row each.
  T* current = nullptr;   ///< The same for this step.
  int built_stage = in_piece;

  std::vector<Lane<T>> lanes;
  std::size_t lane_count = 0;  ///< lanes.size()
  std::size_t lanes_used = 0;  ///< By the last evaluation.

  /// How far back f may read.
  T reach = std::numeric_limits<T>::infinity();
  /// Where windows over the history function are split, ascending.
  std::vector<T> history_splits;
  /// The relative accuracy of integrals; 0 asks for the method's order only.
  double window_tolerance = 0;

  /// The first read that failed. Its result is NaN.
  Status fault = Status::success;
  T fault_time{};
  T fault_argument{};
  /// Until this time the state is exact, so that only rounding can excuse an advanced argument.
  T exact_until = -std::numeric_limits<T>::infinity();
  T advance_slack{0};
  /// The furthest that a read lay ahead of its evaluation, and where.
  T advance{0};
  T advance_time{};

  [[nodiscard]] Index stride() const { return record.pieces.stride(); }
  [[nodiscard]] const T* slope(int j) const {
    return j <= table->stages ? previous + j * stride() : current + (j - table->stages) * stride();
  }

  /// A read that the lane's cursor could not answer.
  [[gnu::noinline]] Source<T> miss(std::size_t lane, T s, T t, int stage);

  /// Fills `rows` with the polynomial of a row of the table.
  void build(int row, T* rows) const;

  /// See Past::integral and Past::maximum. The integrand may read again.
  [[gnu::noinline]] T integral(T from, T to, Integrand<T> integrand) const;
  [[gnu::noinline]] T maximum(T from, T to, Integrand<T> integrand) const;

 private:
  Source<T> fail(Status status, const T& s, const T& t);
  Source<T> from_function(const T& s);

  Buffer<T> stage_rows_;
  /// The latest values of the history, so that reading one component after the other is cheap.
  static constexpr std::size_t remembered = 8;
  std::array<T, remembered> remembered_times_{};
  std::size_t remembered_count_ = 0;
  Buffer<T> remembered_values_;
};

}  // namespace rfde::detail
