// Reads of the history, of the step under way, and of pieces far from the lane's cursor.
#pragma once

#include <rfde/detail/past/reader.hpp>

namespace rfde::detail {

template <class T>
Source<T> Reader<T>::search(std::size_t k, T s, T t, int stage, Index wanted) {
  if (k >= lane_count_) {
    if (k >= reads_.lanes.size()) reads_.lanes.resize(k + 1);
    if (disturbance_ != nullptr) {
      const Source<T> source = locate(reads_.lanes[k], s, t, stage, all_components);
      return s < t ? disturbance_->disturb(source, t - s) : source;
    }
    lane_count_ = k + 1;
  }
  return locate(reads_.lanes[k], s, t, stage, wanted);
}

template <class T>
inline Source<T> Reader<T>::locate(Lane<T>& lane, const T& s, const T& t, int stage, Index wanted) {
  lane.argument = s;
  if (s >= t) {
    if (t <= rules_.exact_until && s - t > rules_.rounding)
      return fail(Status::advanced_argument, s, t);
    // Reading x(t) for a slightly advanced argument keeps f Lipschitz, and so keeps the order.
    // The drivers decide how much is slight.
    if (s - t > reads_.advance.amount) reads_.advance = {s - t, t};
    return {nullptr, T(0), Source<T>::present};
  }
  if (!(s < t)) return fail(Status::non_finite, s, t);
  if (t - s > rules_.reach) return fail(Status::outside_history, s, t);

  const Pieces<T>& pieces = past_.pieces();
  const auto on = [&](const Piece<T>& piece) {
    return Source<T>{piece.rows, piece.alpha(s), piece.degree};
  };
  if (s >= pieces.last_time()) return on(front_.front_piece(stage));
  if (s >= pieces.first_time()) {
    lane.cursor = pieces.find(s, lane.cursor);
    return on(pieces[lane.cursor]);
  }
  return pieces.dropped() > 0 ? fail(Status::outside_history, s, t) : from_function(s, wanted);
}

template <class T>
T Reader<T>::component(const T* rows, T alpha, int degree, Index k) const {
  const Index n = past_.pieces().stride();
  return horner<T>(degree, alpha, [&](int power) { return rows[power * n + k]; });
}

template <class T>
void Reader<T>::value(const T* rows, T alpha, int degree, T* out) const {
  const Index n = past_.pieces().stride();
  Piece<T>{rows, past_.pieces().dimension(), n, degree, T(0), T(1)}.value(alpha, out);
}

template <class T>
Source<T> Reader<T>::fail(Status cause, const T& s, const T& t) {
  if (!reads_.fault) reads_.fault = {cause, t, s};
  return {past_.pieces().rows(1), not_a_number<T>(), 1};
}

template <class T>
Source<T> Reader<T>::from_function(const T& s, Index wanted) {
  const Index d = past_.pieces().dimension();
  if (remembered_values_.size() == 0) remembered_values_ = Buffer<T>((remembered + 1) * d);
  T* single = remembered_values_.data() + remembered * d;
  if (wanted != all_components && past_.given(s, wanted, single[wanted]))
    return {single, T(0), Source<T>::state};
  std::size_t slot = 0;
  if (d > 1) {
    for (; slot < std::min(remembered_count_, remembered); ++slot) {
      if (remembered_times_[slot] == s) {
        return {remembered_values_.data() + slot * d, T(0), Source<T>::state};
      }
    }
    slot = remembered_count_++ % remembered;
    remembered_times_[slot] = s;
  }
  T* out = remembered_values_.data() + slot * d;
  past_.given(s, out);
  return {out, T(0), Source<T>::state};
}

}  // namespace rfde::detail
