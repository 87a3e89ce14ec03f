// The stored solution: one polynomial for each step.
#pragma once

#include <rfde/detail/past/piece.hpp>
#include <rfde/detail/support/buffer.hpp>
#include <rfde/detail/support/numbers.hpp>
#include <rfde/types.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace rfde::detail {

/// Where a piece starts, and its scale. It may end before α = 1.
template <class T>
struct Knot {
  T t;
  T scale;
};

/// Piece i covers [knots()[i].t, knots()[i + 1].t) for i from 1 to front() - 1. Each has a slot
/// with room for the highest degree that the solve may use, and a degree of its own. Up to the
/// highest that it has used, the rest of the slot holds zeros. So a read need not ask for the
/// degree. Knots 0 and front() + 1 hold NaN: a cursor that runs off either end fails its range test
/// without a test of its own.
template <class T>
class Pieces {
 public:
  Pieces() = default;
  Pieces(Index dimension, Index stride, int highest_degree, const T& t0, std::size_t room)
      : dimension_(dimension),
        stride_(stride),
        highest_degree_(highest_degree),
        slot_size_((highest_degree + 1) * stride) {
    reserve(room);
    knots_[0] = knots_[2] = {not_a_number<T>(), not_a_number<T>()};
    knots_[1] = {t0, T(0)};
    std::fill_n(draft(), 2 * stride, T(0));
  }

  static std::size_t bytes_per_piece(Index stride, int highest_degree) {
    return (highest_degree + 1) * stride * sizeof(T) + sizeof(Knot<T>) + sizeof(Degree);
  }

  [[nodiscard]] Index dimension() const { return dimension_; }
  [[nodiscard]] Index stride() const { return stride_; }
  [[nodiscard]] int highest_degree() const { return highest_degree_; }
  /// All pieces may be read at this degree.
  [[nodiscard]] int common_degree() const { return common_degree_; }
  /// The index that the next piece will have.
  [[nodiscard]] Index front() const { return front_; }
  /// How many pieces are kept, how many were dropped before them, and how many more fit.
  [[nodiscard]] std::size_t count() const { return front_ - 1; }
  [[nodiscard]] std::size_t dropped() const { return dropped_; }
  [[nodiscard]] std::size_t room() const { return capacity_ - count(); }

  [[nodiscard]] const Knot<T>* knots() const { return knots_.data(); }
  [[nodiscard]] const T& first_time() const { return knots_[1].t; }
  [[nodiscard]] const T& last_time() const { return knots_[front_].t; }
  [[nodiscard]] const T* rows(Index i) const { return values_.data() + i * slot_size_; }
  [[nodiscard]] int degree(Index i) const { return static_cast<int>(degrees_[i]); }
  [[nodiscard]] Piece<T> operator[](Index i) const {
    return {rows(i), dimension_, stride_, degree(i), knots_[i].t, knots_[i].scale};
  }
  [[nodiscard]] Piece<T> last() const { return (*this)[front_ - 1]; }

  /// The slot in which the step under way builds its piece. One more slot follows it.
  [[nodiscard]] T* draft() { return values_.data() + front_ * slot_size_; }

  /// Appends the draft. Nothing else adds to the stored solution.
  RFDE_INLINE void accept(int degree, const T& scale, const T& end) {
    if (degree != common_degree_) [[unlikely]]
      pad(degree);
    degrees_[front_] = static_cast<Degree>(degree);
    Knot<T>* knot = knots_.data() + front_++;
    knot[0].scale = scale;
    knot[1].t = end;
    knot[2].t = not_a_number<T>();
  }

  /// Takes back the part of the last piece that lies after `end`.
  void shorten_last(const T& end) { knots_[front_].t = end; }

  /// Moves the start of a solution that has no piece yet.
  void begin_at(const T& t) { knots_[1].t = t; }

  void reserve(std::size_t capacity) {
    knots_.resize(capacity + 3);
    values_.resize((capacity + 2) * slot_size_);
    degrees_.resize(capacity + 2);
    capacity_ = capacity;
  }

  /// Forgets the pieces before `keep`, which becomes piece 1.
  void drop_before(Index keep) {
    if (keep == 1) return;
    std::copy(knots_.data() + keep, knots_.data() + front_ + 2, knots_.data() + 1);
    std::copy(rows(keep), rows(front_), values_.data() + slot_size_);
    std::copy(degrees_.data() + keep, degrees_.data() + front_, degrees_.data() + 1);
    front_ -= keep - 1;
    dropped_ += keep - 1;
  }

  /// The piece that holds t, or the nearest one. There must be at least one.
  [[nodiscard]] Index find(const T& t) const {
    const auto after = [](const T& time, const Knot<T>& knot) { return time < knot.t; };
    return std::upper_bound(knots() + 2, knots() + front_, t, after) - knots() - 1;
  }

  /// The same, in constant time if the piece is close to `hint`.
  [[nodiscard]] Index find(const T& t, Index hint) const {
    constexpr int walk = 4;  // Beyond this many pieces, bisection is as quick.
    hint = std::clamp<Index>(hint, 1, front_ - 1);
    for (int tries = 0; tries < walk; ++tries) {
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

 private:
  [[gnu::noinline]] void pad(int degree) {
    const auto [low, high] = std::minmax(degree, common_degree_);
    const bool rises = degree > common_degree_;
    for (Index i = rises ? 1 : front_; i < front_ + (rises ? 0 : 1); ++i)
      std::fill_n(values_.data() + i * slot_size_ + (low + 1) * stride_, (high - low) * stride_,
                  T(0));
    common_degree_ = std::max(degree, common_degree_);
  }

  /// One byte, and not of a character type, whose stores the compiler must take to alias anything.
  enum class Degree : std::uint8_t {};

  Index dimension_ = 0;
  Index stride_ = 0;
  int highest_degree_ = 0;
  int common_degree_ = 1;
  Index slot_size_ = 0;
  Index front_ = 1;
  std::size_t capacity_ = 0;
  std::size_t dropped_ = 0;
  Buffer<Knot<T>> knots_;
  Buffer<T> values_;
  Buffer<Degree> degrees_;
};

}  // namespace rfde::detail
