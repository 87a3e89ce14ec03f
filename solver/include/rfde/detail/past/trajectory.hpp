// x at all times so far: the history function, then the stored pieces.
#pragma once

#include <rfde/detail/past/pieces.hpp>
#include <rfde/detail/support/misuse.hpp>
#include <rfde/types.hpp>

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

namespace rfde::detail {

template <class T>
using StateFunction = std::function<void(T, VectorView<T>)>;

/// A history that can give one component without the others, as that of a large model does. With a
/// delay for each component, whole states would cost the square of the dimension.
template <class T>
struct SeparableHistory {
  StateFunction<T> whole;
  /// False if that component comes only with the whole state.
  std::function<bool(const T& t, Index k, T& value)> component;

  void operator()(T t, VectorView<T> x) const { whole(t, x); }
};

/// A time may miss one that is meant by so many roundings, as a grid such as t0 + i h does.
inline constexpr int grid_roundings = 8;

template <class T>
class Trajectory {
 public:
  /// `splits` are the times at which the history is not smooth.
  Trajectory(StateFunction<T> history, std::vector<T> splits, Pieces<T> pieces)
      : pieces_(std::move(pieces)),
        t0_(pieces_.first_time()),
        history_(std::move(history)),
        splits_(std::move(splits)) {
    if (const auto* separable = history_.template target<SeparableHistory<T>>())
      component_ = separable->component;
    std::sort(splits_.begin(), splits_.end());
  }

  /// x is `function` at all times, and x' is `slope`, which may be empty.
  static Trajectory of_function(StateFunction<T> function, StateFunction<T> slope, Index dimension,
                                std::vector<T> splits) {
    Trajectory result{std::move(function),
                      std::move(splits),
                      {dimension, padded(dimension), 1, infinity<T>(), 1}};
    result.set_history_slope(std::move(slope));
    return result;
  }

  void set_history_slope(StateFunction<T> slope) {
    history_slope_ = std::move(slope);
    if (const auto* separable = history_slope_.template target<SeparableHistory<T>>())
      slope_component_ = separable->component;
  }

  [[nodiscard]] const Pieces<T>& pieces() const { return pieces_; }
  [[nodiscard]] Pieces<T>& pieces() { return pieces_; }
  [[nodiscard]] const T& t0() const { return t0_; }
  [[nodiscard]] const std::vector<T>& splits() const { return splits_; }
  /// t0, or the first time still kept.
  [[nodiscard]] T begin() const { return pieces_.dropped() > 0 ? pieces_.first_time() : t0_; }
  /// How many steps were accepted.
  [[nodiscard]] std::size_t steps() const {
    return pieces_.dropped() + pieces_.count() + (start_ ? 1 : 0);
  }

  /// x before the first piece.
  void given(const T& t, T* out) const {
    (t < t0_ || !start_ ? history_ : start_)(t, VectorView<T>(out, pieces_.dimension()));
  }

  /// The same for component k alone. False if that cannot be had.
  bool given(const T& t, Index k, T& value) const {
    return component_ && (t < t0_ || !start_) && component_(t, k, value);
  }

  [[nodiscard]] bool has_history_slope() const { return bool(history_slope_); }
  /// As given(), for x'.
  void given_slope(const T& t, T* out) const {
    if (t >= t0_ && start_) return derivative(t, out);
    if (!history_slope_) refuse_derivative_of_history();
    history_slope_(t, VectorView<T>(out, pieces_.dimension()));
  }
  bool given_slope(const T& t, Index k, T& value) const {
    return slope_component_ && (t < t0_ || !start_) && slope_component_(t, k, value);
  }

  [[nodiscard]] bool has_reset() const { return !reset_state_.empty(); }
  /// x jumps to this state at the last time.
  void reset(const T* state) {
    reset_time_ = pieces_.last_time();
    reset_state_.assign(state, state + pieces_.dimension());
  }

  /// For studies: x is `start` on the first step, and x' is the slope of `interpolant` there.
  void give_start(StateFunction<T> start, const Piece<T>& interpolant, const T& until) {
    start_ = std::move(start);
    start_rows_.assign(interpolant.rows, interpolant.row(interpolant.degree + 1));
    splits_.push_back(t0_);
    pieces_.begin_at(until);
  }

  /// For t before t0, or from begin() to the last time.
  void value(const T& t, T* out) const {
    if (t < t0_ || on_start(t)) return given(t, out);
    // A time that is that of a reset but for rounding gets the state after it.
    const T later = reset_state_.empty()
                        ? t
                        : T(t + grid_roundings * epsilon<T>() * (magnitude(t) + magnitude(t0_)));
    if (later >= reset_time_ && reset_time_ == pieces_.last_time())
      return copy_row(reset_state_.data(), pieces_.dimension(), out);
    // Before any step, the draft holds the initial value.
    if (pieces_.count() == 0) return copy_row(pieces_.rows(1), pieces_.dimension(), out);
    const Piece<T> piece = piece_at(later);
    piece.value(piece.alpha(t), out);
  }

  /// There must be a step.
  void derivative(const T& t, T* out) const {
    const Piece<T> piece = piece_at(t);
    piece.slope(piece.alpha(t), out);
  }

 private:
  [[nodiscard]] bool on_start(const T& t) const {
    return start_ && pieces_.dropped() == 0 && (t < pieces_.first_time() || pieces_.count() == 0);
  }

  [[nodiscard]] Piece<T> piece_at(const T& t) const {
    if (!on_start(t)) return pieces_[pieces_.find(t)];
    const Index n = pieces_.stride();
    const auto degree = static_cast<int>(start_rows_.size() / n) - 1;
    const T scale = 1 / (pieces_.first_time() - t0_);
    return {start_rows_.data(), pieces_.dimension(), n, degree, t0_, scale};
  }

  Pieces<T> pieces_;
  T t0_;
  StateFunction<T> history_;
  decltype(SeparableHistory<T>::component) component_;
  std::vector<T> splits_;
  StateFunction<T> start_;
  std::vector<T> start_rows_;
  StateFunction<T> history_slope_;
  decltype(component_) slope_component_;
  T reset_time_ = infinity<T>();  ///< Of the latest reset.
  std::vector<T> reset_state_;
};

}  // namespace rfde::detail
