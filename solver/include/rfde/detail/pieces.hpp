// The stored solution: one polynomial for each step.
#pragma once

#include <rfde/detail/buffer.hpp>
#include <rfde/detail/loops.hpp>
#include <rfde/types.hpp>

#include <algorithm>
#include <cstddef>
#include <limits>

namespace rfde::detail {

template <class T>
struct Knot {
  T t;      ///< Where the piece starts.
  T scale;  ///< α = (time - t) scale. A piece may end before α = 1.
};

/// A polynomial of degree 1 or more with the coefficients at(power). Even and odd powers are summed
/// apart, which halves the chain of dependent operations.
template <class V, class T, class At>
RFDE_INLINE V horner(int degree, const T& alpha, const At& at) {
  const T square = alpha * alpha;
  V high = at(degree);
  V low = at(degree - 1);
  int power = degree - 2;
  for (; power >= 1; power -= 2) {
    high = high * square + at(power);
    low = low * square + at(power - 1);
  }
  if (power == 0) return (high * square + at(0)) + low * alpha;
  return high * alpha + low;
}

/// Piece i covers [knot(i).t, knot(i + 1).t) for i from 1 to front() - 1. It is degree + 1 rows
/// of `stride` numbers, in ascending powers of α, so that whole states vectorise and one
/// component costs one Horner scheme. Knots 0 and front() + 1 hold NaN: a cursor that runs off
/// either end fails its range test without a test of its own.
template <class T>
class Pieces {
 public:
  Pieces() = default;
  Pieces(Index dimension, Index stride, int degree, const T& t0, std::size_t room)
      : dimension_(dimension), stride_(stride), degree_(degree), size_((degree + 1) * stride) {
    reserve(room);
    knots_[0] = knots_[2] = {nan(), nan()};
    knots_[1] = {t0, T(0)};
  }

  [[nodiscard]] Index dimension() const { return dimension_; }
  [[nodiscard]] Index stride() const { return stride_; }
  [[nodiscard]] int degree() const { return degree_; }
  /// The index of the piece under construction.
  [[nodiscard]] Index front() const { return front_; }
  [[nodiscard]] std::size_t count() const { return front_ - 1; }
  /// How many more pieces fit.
  [[nodiscard]] std::size_t room() const { return capacity_ - count(); }
  [[nodiscard]] std::size_t bytes_per_piece() const { return size_ * sizeof(T) + sizeof(Knot<T>); }

  [[nodiscard]] const Knot<T>* knots() const { return knots_.data(); }
  [[nodiscard]] const T& first_time() const { return knots_[1].t; }
  [[nodiscard]] const T& last_time() const { return knots_[front_].t; }
  [[nodiscard]] const T* piece(Index i) const { return values_.data() + i * size_; }
  [[nodiscard]] T* piece(Index i) { return values_.data() + i * size_; }

  /// Accepts the piece under construction.
  void commit(const T& scale, const T& end) {
    Knot<T>* knot = knots_.data() + front_++;
    knot[0].scale = scale;
    knot[1].t = end;
    knot[2].t = nan();
  }

  /// Moves the start of a solution that has no piece yet.
  void begin_at(const T& t) { knots_[1].t = t; }

  void reserve(std::size_t capacity) {
    knots_.resize(capacity + 3);
    values_.resize((capacity + 2) * size_);
    capacity_ = capacity;
  }

  /// Forgets the pieces before `keep`, which becomes piece 1.
  void drop_before(Index keep) {
    std::copy(knots_.data() + keep, knots_.data() + front_ + 2, knots_.data() + 1);
    std::copy(piece(keep), piece(front_), piece(1));
    front_ -= keep - 1;
  }

  /// The piece that holds t, or the nearest one. There must be at least one.
  [[nodiscard]] Index find(const T& t) const {
    const auto after = [](const T& time, const Knot<T>& knot) { return time < knot.t; };
    return std::upper_bound(knots() + 2, knots() + front_, t, after) - knots() - 1;
  }

  /// The same, in constant time if the piece is close to `hint`.
  [[nodiscard]] Index find(const T& t, Index hint) const {
    hint = std::clamp<Index>(hint, 1, front_ - 1);
    for (int tries = 0; tries < 4; ++tries) {
      if (hint > 1 && t < knots_[hint].t) {
        --hint;
      } else if (hint + 1 < front_ && t >= knots_[hint + 1].t) {
        ++hint;
      } else {
        return hint;
      }
    }
    return find(t);
  }

  [[nodiscard]] T alpha(Index i, const T& t) const { return (t - knots_[i].t) * knots_[i].scale; }

  template <class V = T>
  [[nodiscard]] V component(const T* rows, const T& alpha, Index k) const {
    return horner<V>(degree_, alpha, [&](int power) { return get<V>(rows + power * stride_ + k); });
  }

  void value(const T* rows, T alpha, T* out) const {
    each_pack<T>(dimension_,
                 [&]<class V>(Index k, const V&) { put(out + k, component<V>(rows, alpha, k)); });
  }

  /// The derivative with respect to α, times `scale`.
  void slope(const T* rows, T alpha, T scale, T* out) const {
    each_pack<T>(dimension_, [&]<class V>(Index k, V sum) {
      for (int power = degree_; power > 0; --power)
        sum = sum * alpha + T(power) * get<V>(rows + power * stride_ + k);
      put<V>(out + k, sum * scale);
    });
  }

  static T nan() { return std::numeric_limits<T>::quiet_NaN(); }

 private:
  Index dimension_ = 0;
  Index stride_ = 0;
  int degree_ = 0;
  Index size_ = 0;
  Index front_ = 1;
  std::size_t capacity_ = 0;
  Buffer<Knot<T>> knots_;
  Buffer<T> values_;
};

}  // namespace rfde::detail
