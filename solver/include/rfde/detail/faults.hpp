// Statuses and messages for evaluations that went wrong.
#pragma once

#include <rfde/detail/engine.hpp>
#include <rfde/detail/text.hpp>

namespace rfde::detail {

template <class T>
void stop_for_advance(Engine<T>& e, const T& t, const T& advance) {
  e.stop(Status::advanced_argument, "at t = " + text(t) + ", f read x(" + text(t + advance) +
                                        "), which lies " + text(advance, 3) +
                                        " in the future: the argument is advanced");
}

template <class T>
void stop_for_chatter(Engine<T>& e) {
  e.stop(Status::terminated,
         "no classical solution exists past t = " + text(e.t()) +
             ": f jumps there, and from either side it drives the solution back across the jump");
}

/// Ends the solve after a failed read or a value that is not finite.
template <class T>
void stop_for_fault(Engine<T>& e) {
  const std::string read =
      "at t = " + text(e.fault_time) + ", f read x(" + text(e.fault_argument) + ")";
  switch (e.fault) {
    case Status::advanced_argument:
      return stop_for_advance(e, e.fault_time, T(e.fault_argument - e.fault_time));
    case Status::outside_history:
      return e.stop(e.fault,
                    read + ", which is outside the history: max_delay is " + text(e.reach, 8));
    case Status::non_finite:
      return e.stop(e.fault, read + ": the argument is not finite");
    default:
      return e.stop(Status::non_finite,
                    "f or the solution is not finite in the step from t = " + text(e.t()));
  }
}

}  // namespace rfde::detail
