// The driver's agent inside the steppers' loops, and the one place where a step is accepted.
#pragma once

#include <rfde/detail/breaks/watch.hpp>
#include <rfde/detail/control/start_control.hpp>
#include <rfde/detail/control/step_control.hpp>
#include <rfde/detail/step/stepper.hpp>

#include <cstddef>

namespace rfde::detail {

/// How far a kernel may go on its own. It takes one step at least.
template <class T>
struct Leg {
  T until;
  std::size_t steps;
  std::size_t cuts;  ///< As StepControl counts them.
};

/// The driver looks at each step that is shorter than this times |t|: a singularity may be near.
template <class T>
T supervised_step() {
  constexpr int roundings = 1 << 16;
  return roundings * epsilon<T>();
}

/// Hears that a start was far too long, and may change to another stepper.
class SetbackListener {
 public:
  virtual bool changes_stepper() = 0;

 protected:
  ~SetbackListener() = default;
};

/// It owns no rule: it puts the steppers' questions to step control and to the watch. A step is
/// ordinary if it meets the tolerance and nothing else happens in it.
template <class T>
class Pilot {
 public:
  Pilot(const ErrorNorm<T>& norm, StepControl<T>& control, StartControl<T>& start, Watch<T>& watch,
        SetbackListener& listener)
      : norm_(norm), control_(control), start_(start), watch_(watch), listener_(listener) {}

  void allow(const Leg<T>& leg) { leg_ = leg; }

  /// Accepts a whole step, from which the method goes on. Returns the table of the next one.
  /// See Step::accept for `slopes`.
  template <class Slopes>
  RFDE_FLAT const Table<T>& accept(Step<T>& step, Slopes& slopes, const T& end, double error,
                                   bool started = false) {
    const Table<T>& next =
        started ? control_.started(step.h(), error) : control_.accepted(step.h(), error);
    commit(step, slopes, end);
    return next;
  }

  /// The same if step control has been told already.
  template <class Slopes>
  RFDE_FLAT void commit(Step<T>& step, Slopes& slopes, const T& end) {
    watch_.move_on(step.reads());
    step.keep_length(end);
    step.accept(end, slopes);
    slopes.keep_end_slope();
  }

  // What a kernel asks.

  [[nodiscard]] const ErrorNorm<T>& norm() const { return norm_; }
  [[nodiscard]] const Ladder<T>& ladder() const { return control_.ladder(); }
  [[nodiscard]] bool takes_over(const T& end) const {
    return control_.failures() == 0 && end < leg_.until;
  }
  [[nodiscard]] bool is_ordinary(double error, const Reads<T>& reads) const {
    return error <= 1 && !reads.fault && reads.advance.amount == 0 && reads.doubt == nullptr &&
           watch_.quiet(reads);
  }
  /// Whether a further step of length h may follow from t. It must leave room for one more.
  [[nodiscard]] bool goes_on(const T& t, const T& h) {
    return --leg_.steps > 0 && control_.cuts() < leg_.cuts && t + 2 * h <= leg_.until &&
           h > supervised_step<T>() * magnitude(t);
  }

  // What the starter asks.

  T begin_start(const Aim<T>& aim) { return start_.begin(aim); }
  /// After an evaluation at `time`. Sets the distance to the crossing that it points to.
  bool halts(const Step<T>& step, const T& time, T& crossing) const {
    if (watch_.idle()) return false;
    crossing = watch_.expected(step.reads(), step.t(), step.inside(time)) - step.t();
    return start_.heeds_crossings() && watch_.crossed(step.reads());
  }
  SweepAdvice<T> advise(const Step<T>& step, const Sweep<T>& sweep) {
    using Action = typename SweepAdvice<T>::Action;
    SweepAdvice<T> advice = start_.advise(step, sweep);
    if (advice.action == Action::start_over && listener_.changes_stepper())
      advice.action = Action::give_way;
    return advice;
  }

 private:
  const ErrorNorm<T>& norm_;
  StepControl<T>& control_;
  StartControl<T>& start_;
  Watch<T>& watch_;
  SetbackListener& listener_;
  Leg<T> leg_{};
};

}  // namespace rfde::detail
