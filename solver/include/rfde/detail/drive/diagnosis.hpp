// Says why a solve that has failed cannot go on. Nothing here decides whether it can.
#pragma once

#include <rfde/detail/drive/task.hpp>
#include <rfde/detail/step/step.hpp>
#include <rfde/detail/support/text.hpp>

#include <string>

namespace rfde::detail {

/// Digits of a size, where the message is not about its exact value.
inline constexpr int rough_digits = 3;

template <class T>
Outcome explain_advance(const Advance<T>& advance) {
  return {Status::advanced_argument, "at t = " + text(advance.time) + ", f read x(" +
                                         text(advance.time + advance.amount) + "), which lies " +
                                         text(advance.amount, rough_digits) +
                                         " in the future: the argument is advanced"};
}

/// After a read that failed or, without one, a value that is not finite.
template <class T>
Outcome explain_fault(const Step<T>& step, const Fault<T>& fault) {
  const std::string read =
      "at t = " + text(fault.time) + ", f read x(" + text(fault.argument) + ")";
  const Reads<T>& reads = step.reads();
  const bool is_recent = !reads.explanation.empty() && reads.explained_after == step.past().steps();
  const std::string because = is_recent ? ": " + reads.explanation : "";
  switch (fault.cause) {
    case Status::advanced_argument:
      return explain_advance(Advance<T>{fault.argument - fault.time, fault.time});
    case Status::outside_history:
      // The reach is max_delay with an allowance for rounding, which these digits leave out.
      return {fault.cause,
              read + ", which is outside the history: max_delay is " + text(step.rules().reach, 8)};
    case Status::non_finite:
      return {fault.cause, read + ": the argument is not finite" + because};
    default:
      return {Status::non_finite,
              "f or the solution is not finite in the step from t = " + text(step.t()) + because};
  }
}

template <class T>
Outcome explain_blow_up(const Task<T>& task, const Step<T>& step, Index k) {
  const bool nameless = task.dimension == 1 && task.components.empty();
  return {Status::blow_up, "the solution blows up at about t = " + text(step.t()) + ", where " +
                               (nameless ? "it" : task.name(k)) + " has reached " +
                               text(step.y()[k], rough_digits)};
}

template <class T>
Outcome explain_singularity(const Step<T>& step) {
  return {Status::step_too_small,
          "the step fell to the rounding level of t at t = " + text(step.t()) +
              "; the solution seems to have a singularity there"};
}

template <class T>
Outcome explain_sliding(const Step<T>& step) {
  return {Status::terminated,
          "no classical solution exists past t = " + text(step.t()) +
              ": f jumps there, and from either side it drives the solution back across the jump"};
}

template <class T>
Outcome explain_divergence(const Step<T>& step, bool is_implicit) {
  if (is_implicit) {
    return {Status::newton_failed,
            "Newton's method finds no solution of the stage equations in the step from t = " +
                text(step.t()) + " with h = " + text(step.h(), rough_digits + 1) +
                "; the step may be too long, or f may not be smooth there"};
  }
  if (step.reads().slope_in_step) {
    return {Status::starter_diverged,
            "the starter's iteration diverges in the step from t = " + text(step.t()) +
                ", where f reads x' inside the step and depends on it too strongly; a step below "
                "that delay or an implicit method may succeed"};
  }
  return {Status::starter_diverged,
          "the starter's iteration diverges in the step from t = " + text(step.t()) +
              ": h = " + text(step.h(), rough_digits + 1) + " is too long for this equation"};
}

template <class T>
Outcome explain_interrupt(const T& t) {
  return {Status::interrupted, "the solve was interrupted at t = " + text(t)};
}

template <class T>
Outcome explain_memory(const Step<T>& step) {
  return {Status::step_limit, "the stored solution reached max_memory at t = " + text(step.t()) +
                                  ", after " + text(step.past().pieces().count()) +
                                  " steps; with max_delay and output times or an observer, "
                                  "only the past still needed is kept"};
}

}  // namespace rfde::detail
