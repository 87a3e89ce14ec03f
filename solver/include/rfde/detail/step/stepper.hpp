// The one interface through which the drivers take steps.
#pragma once

#include <rfde/detail/step/step.hpp>

#include <cstddef>

namespace rfde::detail {

/// The driver's agent inside a stepper's loops, which is defined with the drivers. Steppers ask it
/// for measurements and decisions, and so depend neither on step control nor on breaking points.
template <class T>
class Pilot;

/// Equal steps from `start` to `end`.
template <class T>
struct Grid {
  T start;
  T end;
  std::size_t count;

  [[nodiscard]] T h() const { return (end - start) / static_cast<Index>(count); }
  [[nodiscard]] T time(std::size_t at, const T& step) const {
    return at == count ? end : start + T(static_cast<Index>(at)) * step;
  }
};

/// Some steps of a grid.
template <class T>
struct Stretch {
  Grid<T> grid;
  std::size_t first;
  std::size_t count;
  /// f is not to be evaluated at the ends of a step. The starter alone can promise that.
  bool keep_clear = false;
};

/// How far a stretch was taken. If not to its end, the step's reads show any fault.
struct Taken {
  std::size_t count;
  bool diverged = false;  ///< An iteration did not converge.
  bool paused = false;    ///< Nothing has failed, but the reads have something to report.
};

/// What an adaptive step should be like. All are lengths from its start.
template <class T>
struct Aim {
  T wanted;
  T shortest;
  T longest;
  T room;      ///< To the next stop. f is never evaluated past it.
  T crossing;  ///< To where a read is expected to pass a breaking point; infinite if none is.
  int smoothness = 0;  ///< The derivatives below this one are continuous at the start.
};

/// A step that aims for an expected crossing is this much longer, so that the crossing falls
/// between its last node and its end. The last of 16 Radau nodes lies at 0.994.
inline constexpr double overreach = 1.005;

/// The error of a step whose stage equations were not solved, in units of the tolerance.
inline constexpr double unsolved_error = 1e12;

template <class T>
struct Proposal {
  enum class Kind {
    declined,  ///< This stepper cannot take such a step.
    none,      ///< The pilot has accepted all that was proposed.
    open,      ///< The step's piece is ready.
    closed,    ///< So are its end slope and its `error`.
    failed,    ///< There is no piece. The `error` is infinite if f was not finite.
  };
  Kind kind;
  T last_node{};     ///< The latest time at which f went into the piece.
  double error = 0;  ///< In units of the tolerance.
};

template <class T>
class Stepper {
 public:
  /// Fixed steps, which it accepts itself.
  virtual Taken take(const Stretch<T>& stretch) = 0;

  /// An adaptive step. The first slope must be known. Ordinary steps before the one that it
  /// proposes may go to the pilot to be accepted.
  virtual Proposal<T> propose(const Aim<T>& aim, Pilot<T>& pilot) = 0;
  /// Evaluates the end value and the end slope of an open proposal. A step that is not `whole`
  /// ends before t + h.
  virtual void close(const T& end, bool whole) = 0;
  /// The error of each component if the step ends at `time`, where f is `slope`. The row that it
  /// returns holds until the next call.
  virtual const T* error(const T& time, const T* slope, bool whole) = 0;
  /// Before a whole step is accepted: leaves its slopes where the method expects those of the
  /// previous step. False if they are not accurate enough for that.
  virtual bool hand_over() = 0;

 protected:
  ~Stepper() = default;

  /// close() for a step whose end value is that of its piece.
  static void close_on_piece(Step<T>& step, const T& end) {
    const Piece<T> piece = step.piece();
    piece.value(piece.alpha(end), step.rows().y_next);
    close_at_end_value(step, end);
  }
  static void close_at_end_value(Step<T>& step, const T& end) {
    // Only this evaluation is accurate enough to say whether an argument is advanced.
    step.reader().clear_advance();
    step.evaluate(end, step.y_next(), step.rows().end_slope);
  }
};

}  // namespace rfde::detail
