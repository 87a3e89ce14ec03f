// For studies: evaluations of f on a known solution, and a first step that is taken from one.
#pragma once

#include <rfde/detail/step/starter.hpp>

#include <utility>
#include <vector>

namespace rfde::detail {

/// Evaluates f where x is a given function at all times.
template <class T>
class FunctionProbe final : public Front<T> {
 public:
  /// `splits` are the times at which the function is not smooth.
  FunctionProbe(const Equation<T>& equation, StateFunction<T> x, StateFunction<T> slope,
                Index dimension, std::vector<T> splits, const ReadRules<T>& rules = {})
      : equation_(equation),
        past_(Trajectory<T>::of_function(std::move(x), std::move(slope), dimension,
                                         std::move(splits))),
        reader_(past_, rules, *this),
        state_(1, padded(dimension)) {}

  const Reads<T>& operator()(const T& time, T* slope) {
    past_.value(time, state_[0]);
    equation_(reader_, time, state_[0], slope);
    return reader_.reads();
  }

  /// No time lies after the function, so no read comes here.
  Piece<T> front_piece(int /*stage*/) override { return past_.pieces()[1]; }

 private:
  Equation<T> equation_;
  Trajectory<T> past_;
  Reader<T> reader_;
  Scratch<T> state_;
};

/// Takes the first step of the grid from `start`, with the K of that solution if `with_slopes`.
/// Returns any read that failed.
template <class T>
Fault<T> take_given_start(Step<T>& step, Starter<T>& starter, Trajectory<T>& past,
                          const StateFunction<T>& start, const Grid<T>& grid, bool with_slopes) {
  const T t0 = grid.start;
  const T h = grid.h();
  starter.follow(start, h);
  past.give_start(start, step.piece(), grid.time(1, h));

  const auto x = [&](T t, VectorView<T> out) { past.given(t, out.data()); };
  const auto slope = [&](T t, VectorView<T> out) { past.given_slope(t, out.data()); };
  FunctionProbe<T> probe(step.equation(), x, slope, step.dimension(), past.splits(), step.rules());
  const StepRows<T>& rows = step.rows();
  Fault<T> fault;
  for (int j = 0; j < step.table().stages && with_slopes; ++j) {
    const T time = step.inside(t0 + step.table().c[j] * h);
    fault = probe(time, rows.current + (j + 1) * step.stride()).fault;
    step.count(1);
  }
  past.given(step.t(), rows.y_next);
  for (Index k = 0; k < step.dimension(); ++k) rows.current[k] = (rows.y_next[k] - rows.y[k]) / h;
  step.shift();
  return fault;
}

}  // namespace rfde::detail
