// Evaluates the functions and the resets of events.
#pragma once

#include <rfde/detail/breaks/sign_samples.hpp>
#include <rfde/detail/step/step.hpp>
#include <rfde/event.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

template <class T>
class EventProbe final : public Front<T> {
 public:
  explicit EventProbe(const Step<T>& step)
      : step_(step),
        reader_(step.past(), step.rules(), *this),
        piece_(step.piece()),
        rows_(shared_rows + points, step.stride()) {}

  /// x follows this piece from now on. All events share its states at the first samples.
  void follow(const Piece<T>& piece, const T& from, const T& to) {
    piece_ = piece;
    for (int j = 0; j < points; ++j) {
      times_[j] = SignSamples::point(from, to, j);
      piece.value(piece.alpha(times_[j]), rows_[shared_rows + j]);
    }
  }

  /// x stays at `state`, with the slope that it had.
  void rest_at(const T* state) {
    const Pieces<T>& pieces = step_.past().pieces();
    const Index n = step_.stride();
    copy_row(state, step_.dimension(), rows_[line]);
    if (pieces.count() > 0) pieces.last().slope(pieces.last().alpha(step_.t()), rows_[line + 1]);
    piece_ = {rows_[line], step_.dimension(), n, 1, step_.t(), T(1)};
    times_.fill(not_a_number<T>());
  }

  [[nodiscard]] const T* state(const T& time) {
    const auto known = std::find(times_.begin(), times_.end(), time) - times_.begin();
    if (known < points) return rows_[shared_rows + static_cast<int>(known)];
    piece_.value(piece_.alpha(time), rows_[own]);
    return rows_[own];
  }

  double operator()(const Event<T>& event, const T& time) {
    return value(event, step_.inside(time), state(time));
  }

  /// How much the function changes with a few roundings of the state and the time. It is scaled
  /// down from a far larger change, so that a jump of the function hardly counts.
  double noise(const Event<T>& event, const T& time) {
    using std::sqrt;
    constexpr int roundings = 16;
    const T nudge = sqrt(epsilon<T>());
    const T inside = step_.inside(time);
    const T* x = state(time);
    const double base = value(event, inside, x);
    double change = std::abs(value(event, inside - nudge * magnitude(inside), x) - base);
    // In a difference of two components, a pattern that is the same for both would cancel.
    for (const int stride : {1, 2}) {
      for (Index k = 0; k < step_.dimension(); ++k)
        rows_[moved][k] = x[k] * (1 + nudge * std::cos(static_cast<double>(stride * k * k)));
      change = std::fmax(change, std::abs(value(event, inside, rows_[moved]) - base));
    }
    return std::isfinite(change) ? change * static_cast<double>(roundings * nudge) : 0;
  }

  /// Of the last evaluation.
  [[nodiscard]] const Reads<T>& reads() const { return reader_.reads(); }

  /// Applies a reset to the state, after rest_at(). It reads the past `margin` early.
  Fault<T> reset(const Event<T>& event, const T& margin, T* state) {
    ReadRules<T> rules = step_.rules();
    rules.earliness = margin;
    rules.reach += margin;
    Reader<T> reader(step_.past(), rules, *this);
    event.set(step_.t(), Past<T>(reader, step_.t(), no_stage, rows_[line]),
              VectorView<T>(state, step_.dimension()));
    return reader.reads().fault;
  }

  Piece<T> front_piece(int /*stage*/) override { return piece_; }

 private:
  static constexpr int points = SignSamples::degree + 1;
  enum Row { own, moved, line, shared_rows = line + 2 };

  double value(const Event<T>& event, const T& time, const T* x) {
    reader_.clear();
    return static_cast<double>(event.when(time, Past<T>(reader_, time, no_stage, x)));
  }

  const Step<T>& step_;
  Reader<T> reader_;
  Piece<T> piece_;
  Scratch<T> rows_;
  std::array<T, points> times_{};
};

}  // namespace rfde::detail
