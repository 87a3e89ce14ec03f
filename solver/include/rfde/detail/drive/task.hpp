// What is to be solved, whatever the types of f and of the state.
#pragma once

#include <rfde/detail/drive/record.hpp>
#include <rfde/detail/step/kernel.hpp>
#include <rfde/dynamic_problem.hpp>

#include <span>
#include <string>

namespace rfde::detail {

template <class T>
struct Task {
  const ProblemFacts<T>& problem;
  Index dimension;
  const JacobianFunction<T>& jacobian;
  const Sparsity& sparsity;
  std::span<const Event<T>> events;
  const StateFunction<T>& history_derivative;
  std::span<const T> neutral_delays;
  Kernel<T> kernel{};
  /// For messages; may be empty.
  std::span<const std::string> components{};
  GuideMaker<T> guide{};

  [[nodiscard]] T span() const { return problem.t_end - problem.t0; }

  /// Component k in a message.
  [[nodiscard]] std::string name(Index k) const {
    return "component " + (components.empty() ? std::to_string(k) : components[k]);
  }
};

/// For a Problem or a DynamicProblem, which must outlive the task.
template <class T, class AnyProblem>
Task<T> task_of(const AnyProblem& problem, Index dimension) {
  return {problem,
          dimension,
          problem.jacobian,
          problem.sparsity,
          problem.events,
          problem.history_derivative,
          problem.neutral_delays};
}

/// Checks the problem and the options, and solves. The library holds it for double and Quad.
template <class T>
Record<T> run(const Task<T>& task, StateFunction<T> history, const Options<T>& options);

}  // namespace rfde::detail
