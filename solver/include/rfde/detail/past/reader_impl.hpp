// Reads of the history, of the step under way, and of pieces far from the lane's cursor.
#pragma once

#include <rfde/detail/past/reader.hpp>

#include <algorithm>
#include <utility>

namespace rfde::detail {

template <class T>
Source<T> Reader<T>::search(std::size_t k, T s, T t, int stage, Index wanted) {
  if (k >= lane_count_) {
    if (k >= reads_.lanes.size()) reads_.lanes.resize(k + 1);
    if (disturbance_ != nullptr) {
      const Source<T> source = locate(reads_.lanes[k], s, t, stage, all_components);
      return s < t ? disturbance_->disturb(source, t - s) : source;
    }
    if (rules_.earliness > 0)
      return locate(reads_.lanes[k], s < t ? T(s - rules_.earliness) : s, t, stage, wanted);
    lane_count_ = k + 1;
  }
  return locate(reads_.lanes[k], s, t, stage, wanted);
}

template <class T>
inline bool Reader<T>::admits(const T& s, const T& t) {
  if (s < t && t - s <= rules_.reach) return true;
  if (s >= t && !(t <= rules_.exact_until && s - t > rules_.rounding)) {
    // Reading x(t) for a slightly advanced argument keeps f Lipschitz, and so keeps the order.
    // The drivers decide how much is slight.
    if (s - t > reads_.advance.amount) reads_.advance = {s - t, t};
    return true;
  }
  fail(s >= t  ? Status::advanced_argument
       : s < t ? Status::outside_history
               : Status::non_finite,
       s, t);
  return false;
}

template <class T>
inline Source<T> Reader<T>::locate(Lane<T>& lane, const T& s, const T& t, int stage, Index wanted) {
  lane.argument = s;
  if (!admits(s, t)) return {past_.pieces().rows(1), not_a_number<T>(), 1};
  if (s >= t) return {nullptr, T(0), Source<T>::present};

  const Pieces<T>& pieces = past_.pieces();
  const auto on = [&](const Piece<T>& piece) {
    return Source<T>{piece.rows, piece.alpha(s), piece.degree};
  };
  if (s >= pieces.last_time()) return front_.front_source(stage, s, wanted);
  if (s >= pieces.first_time()) {
    lane.cursor = pieces.find(s, lane.cursor);
    return on(pieces[lane.cursor]);
  }
  return pieces.dropped() > 0 ? fail(Status::outside_history, s, t) : from_function(s, wanted);
}

template <class T>
T Reader<T>::slope(std::size_t k, T s, T t, int stage, Index i) {
  if (k >= reads_.lanes.size()) reads_.lanes.resize(k + 1);
  Lane<T>& lane = reads_.lanes[k];
  lane.argument = s;
  lane.is_neutral = true;
  if (!admits(s, t)) return not_a_number<T>();
  s = std::min(s, t) - rules_.earliness;
  if (std::exchange(reads_.neutral_time, t) != t) reads_.neutral_delay = infinity<T>();
  reads_.neutral_delay = std::min(reads_.neutral_delay, T(t - s));

  const Pieces<T>& pieces = past_.pieces();
  const auto on = [&](const Piece<T>& piece) { return piece.component_slope(piece.alpha(s), i); };
  if (s >= pieces.last_time()) {
    reads_.slope_in_step = true;
    if (stage != no_stage) return fail(Status::starter_diverged, s, t).alpha;
    const T value = on(front_.front_piece(stage));
    return disturbance_ != nullptr ? T(value + disturbance_->of_slope(i)) : value;
  }
  if (s >= pieces.first_time()) return on(pieces[lane.cursor = pieces.find(s, lane.cursor)]);
  return pieces.dropped() > 0 ? fail(Status::outside_history, s, t).alpha : given_slope(s, i);
}

template <class T>
T Reader<T>::given_slope(const T& s, Index i) {
  if (s != slope_time_) {
    if (T single; past_.given_slope(s, i, single)) return single;
    if (remembered_slope_.size() == 0) remembered_slope_ = Buffer<T>(past_.pieces().stride());
    past_.given_slope(s, remembered_slope_.data());
    slope_time_ = s;
  }
  return remembered_slope_[i];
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
