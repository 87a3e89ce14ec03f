// All that a solve leaves behind, whatever the type of the state.
#pragma once

#include <rfde/detail/pieces.hpp>
#include <rfde/detail/text.hpp>
#include <rfde/types.hpp>

#include <algorithm>
#include <functional>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

namespace rfde::detail {

template <class T>
using StateFunction = std::function<void(T, VectorView<T>)>;

template <class T>
struct Record {
  Pieces<T> pieces;
  T t0{};
  StateFunction<T> history;
  /// If set, the solution on the first step. Piece 0 then interpolates it, for the derivative.
  StateFunction<T> start;
  bool trimmed = false;

  Status status = Status::success;
  std::string message;
  std::vector<std::string> warnings;
  Counters counters;
  std::vector<BreakingPoint<T>> breaks;
  std::vector<T> output_times;
  std::vector<T> outputs;  ///< A row for each output time.

  [[nodiscard]] T begin() const { return trimmed ? pieces.first_time() : t0; }

  // Inlined for a small state, these would draw false warnings about their vectorised loops.
  [[gnu::noinline]] void value(const T& t, T* out) const {
    const VectorView<T> view(out, pieces.dimension());
    if (t < t0) return history(t, view);
    check(t);
    if (on_start(t)) return start(t, view);
    if (pieces.count() == 0) {
      // Without a step, the piece under construction still holds the initial value.
      std::copy_n(pieces.piece(1), pieces.dimension(), out);
      return;
    }
    const Index i = pieces.find(t);
    pieces.value(pieces.piece(i), pieces.alpha(i, t), out);
  }

  [[gnu::noinline]] void derivative(const T& t, T* out) const {
    check(t);
    if (on_start(t)) {
      const T scale = 1 / (pieces.first_time() - t0);
      return pieces.slope(pieces.piece(0), (t - t0) * scale, scale, out);
    }
    if (pieces.count() == 0) throw std::out_of_range("no step was taken, so x' is not known");
    const Index i = pieces.find(t);
    pieces.slope(pieces.piece(i), pieces.alpha(i, t), pieces.knots()[i].scale, out);
  }

  [[nodiscard]] std::vector<T> mesh() const {
    std::vector<T> times;
    if (begin() < pieces.first_time()) times.push_back(t0);
    for (Index i = 1; i <= pieces.front(); ++i) times.push_back(pieces.knots()[i].t);
    return times;
  }

 private:
  [[nodiscard]] bool on_start(const T& t) const {
    return start && !trimmed && (t < pieces.first_time() || pieces.count() == 0);
  }

  /// A grid such as t0 + i h may pass the end by rounding, which is forgiven.
  void check(const T& t) const {
    using std::abs;
    const T end = pieces.last_time();
    const T slack = 8 * std::numeric_limits<T>::epsilon() * (abs(t0) + abs(end));
    if (t >= begin() && t <= end + slack) return;
    throw std::out_of_range("t = " + text(t) + " is outside the solution, which covers [" +
                            text(begin()) + ", " + text(end) + "]" +
                            (status == Status::success ? "" : ": " + message));
  }
};

}  // namespace rfde::detail
