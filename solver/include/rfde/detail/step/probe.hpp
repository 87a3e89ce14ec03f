// Evaluations of f off the step.
#pragma once

#include <rfde/detail/step/step.hpp>

namespace rfde::detail {

/// It has a reader of its own, so the step's slopes and reads stay as they are.
template <class T>
class Probe final : public Front<T> {
 public:
  explicit Probe(const Step<T>& step)
      : step_(step), reader_(step.past(), step.rules(), *this), piece_(step.piece()) {}

  /// Fills `slope` with f at `time`, if x follows `piece` from the end of the stored solution.
  /// The reads that it returns hold until the next call.
  const Reads<T>& operator()(const Piece<T>& piece, const T& time, T* slope) {
    if (state_.size() == 0) state_ = Buffer<T>(step_.stride());
    piece_ = piece;
    piece.value(piece.alpha(time), state_.data());
    reader_.clear();
    ++evaluations_;
    step_.equation()(reader_, step_.inside(time), state_.data(), slope);
    return reader_.reads();
  }

  /// The same for the defect, which is f less the slope of the piece.
  const Reads<T>& defect(const Piece<T>& piece, const T& time, T* out) {
    const Reads<T>& reads = (*this)(piece, time, out);
    subtract_slope(piece, time, out, out);
    return reads;
  }

  /// The same if x stays at `state`.
  const Reads<T>& at_rest(const T* state, const T& time, T* slope) {
    const Index n = step_.stride();
    Scratch<T> rows(2, n);
    copy_row(state, step_.dimension(), rows[0]);
    return (*this)({rows[0], step_.dimension(), n, 1, step_.t(), T(0)}, time, slope);
  }

  /// Of the last call.
  [[nodiscard]] const Reads<T>& reads() const { return reader_.reads(); }
  [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

  Piece<T> front_piece(int /*stage*/) override { return piece_; }

 private:
  const Step<T>& step_;
  Reader<T> reader_;
  Piece<T> piece_;
  Buffer<T> state_;
  std::size_t evaluations_ = 0;
};

}  // namespace rfde::detail
