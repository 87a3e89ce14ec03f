// Reads of the history, of the step under way, and of pieces far from the lane's cursor.
#pragma once

#include <rfde/detail/pack.hpp>
#include <rfde/detail/reader.hpp>

#include <type_traits>

namespace rfde::detail {

template <class T>
Source<T> Reader<T>::miss(std::size_t lane, T s, T t, int stage) {
  if (lane >= lane_count) {
    lanes.resize(lane + 1);
    lane_count = lanes.size();
  }
  lanes[lane].argument = s;
  const Pieces<T>& pieces = record.pieces;
  if (s >= t) {
    if (t <= exact_until && s - t > advance_slack) return fail(Status::advanced_argument, s, t);
    // Reading x(t) for a slightly advanced argument keeps f Lipschitz, and so keeps the order.
    // The drivers decide how much is slight.
    if (s - t > advance) {
      advance = s - t;
      advance_time = t;
    }
    return {Source<T>::present, nullptr, T(0)};
  }
  if (!(s < t)) return fail(Status::non_finite, s, t);
  if (t - s > reach) return fail(Status::outside_history, s, t);
  if (s >= pieces.last_time()) {
    const T alpha = (s - pieces.last_time()) / h;
    if (stage == in_piece) return {Source<T>::polynomial, pieces.piece(pieces.front()), alpha};
    if (built_stage != stage) {
      if (stage_rows_.size() == 0) stage_rows_ = Buffer<T>((table->powers + 1) * stride());
      build(stage, stage_rows_.data());
      built_stage = stage;
    }
    return {Source<T>::polynomial, stage_rows_.data(), alpha};
  }
  if (s >= pieces.first_time()) {
    const Index i = lanes[lane].piece = pieces.find(s, lanes[lane].piece);
    return {Source<T>::polynomial, pieces.piece(i), pieces.alpha(i, s)};
  }
  if (record.trimmed) return fail(Status::outside_history, s, t);
  return from_function(s);
}

template <class T>
void Reader<T>::build(int row, T* rows) const {
  const Index n = stride();
  const int degree = table->degree;
  std::copy_n(y, n, rows);
  std::fill_n(rows + n, degree * n, T(0));
  if constexpr (std::is_same_v<T, double>) {
    if (n == 1 && table->powers == 8) {
      Pack<native_width> sums[8 / native_width] = {};  // NOLINT(modernize-avoid-c-arrays)
      for (const int j : table->used[row]) {
        const double z = h * *slope(j);
        for (int k = 0; k < 8 / native_width; ++k) {
          sums[k] += load<native_width>(table->weight(row, j) + k * native_width) * z;
        }
      }
      if (degree == 8) return store(rows + 1, sums);
      std::memcpy(rows + 1, sums, degree * sizeof(double));
      return;
    }
  }
  for (const int j : table->used[row]) {
    const T* z = slope(j);
    for (int power = 1; power <= degree; ++power) {
      const T weight = h * table->weight(row, j)[power - 1];
      if (weight == 0) continue;
      for (Index k = 0; k < n; ++k) rows[power * n + k] += weight * z[k];
    }
  }
}

template <class T>
Source<T> Reader<T>::fail(Status status, const T& s, const T& t) {
  if (fault == Status::success) {
    fault = status;
    fault_time = t;
    fault_argument = s;
  }
  return {Source<T>::polynomial, record.pieces.piece(1), Pieces<T>::nan()};
}

template <class T>
Source<T> Reader<T>::from_function(const T& s) {
  const Index d = record.pieces.dimension();
  if (remembered_values_.size() == 0) remembered_values_ = Buffer<T>(remembered * d);
  std::size_t slot = 0;
  if (d > 1) {
    for (; slot < std::min(remembered_count_, remembered); ++slot) {
      if (remembered_times_[slot] == s) {
        return {Source<T>::state, remembered_values_.data() + slot * d, T(0)};
      }
    }
    slot = remembered_count_++ % remembered;
    remembered_times_[slot] = s;
  }
  T* out = remembered_values_.data() + slot * d;
  (s < record.t0 || !record.start ? record.history : record.start)(s, VectorView<T>(out, d));
  return {Source<T>::state, out, T(0)};
}

}  // namespace rfde::detail
