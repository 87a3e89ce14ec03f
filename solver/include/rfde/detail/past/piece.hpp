// The polynomial of one step.
#pragma once

#include <rfde/detail/support/loops.hpp>
#include <rfde/types.hpp>

#include <algorithm>

namespace rfde::detail {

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

/// A view of degree + 1 rows of `stride` numbers: the coefficients in ascending powers of
/// α = (t - start) scale. So whole states vectorise, and one component costs one Horner scheme.
template <class T>
struct Piece {
  const T* rows;
  Index dimension;
  Index stride;
  int degree;
  T start;
  T scale;

  [[nodiscard]] T alpha(const T& t) const { return (t - start) * scale; }
  [[nodiscard]] const T* row(int power) const { return rows + power * stride; }

  template <class V = T>
  [[nodiscard]] RFDE_INLINE V component(const T& alpha, Index k) const {
    return horner<V>(degree, alpha, [&](int power) { return get<V>(row(power) + k); });
  }

  /// The derivative of a component with respect to t.
  template <class V = T>
  [[nodiscard]] RFDE_INLINE V component_slope(const T& alpha, Index k) const {
    V sum{};
    for (int power = degree; power > 0; --power)
      sum = sum * alpha + T(power) * get<V>(row(power) + k);
    return sum * scale;
  }

  // Each works on a copy of the view, which no store can alias.
  void value(T alpha, T* out) const {
    each_pack<T>(dimension, [&, piece = *this]<class V>(Index k, const V&) {
      put<V>(out + k, piece.template component<V>(alpha, k));
    });
  }
  void slope(T alpha, T* out) const {
    each_pack<T>(dimension, [&, piece = *this]<class V>(Index k, const V&) {
      put<V>(out + k, piece.template component_slope<V>(alpha, k));
    });
  }
};

/// The defect of a piece at a time, from f there. `out` may be `f`.
template <class T>
void subtract_slope(const Piece<T> piece, const T& time, const T* f, T* out) {
  const T alpha = piece.alpha(time);
  each_pack<T>(piece.dimension, [&]<class V>(Index k, const V&) {
    put<V>(out + k, get<V>(f + k) - piece.template component_slope<V>(alpha, k));
  });
}

/// The polynomial of `piece` again, as one that starts at `time` from `y`, in `rows`.
template <class T>
Piece<T> continuation(const Piece<T>& piece, const T& time, const T* y, T* rows) {
  const Index n = piece.stride;
  const T shift = piece.alpha(time);
  std::copy(piece.rows, piece.row(piece.degree + 1), rows);
  for (int done = 0; done < piece.degree; ++done) {
    for (Index k = piece.degree * n - 1; k >= done * n; --k) rows[k] += shift * rows[k + n];
  }
  copy_row(y, n, rows);
  return {rows, piece.dimension, n, piece.degree, time, piece.scale};
}

}  // namespace rfde::detail
