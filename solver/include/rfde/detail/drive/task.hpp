// What is to be solved, whatever the types of f and of the state.
#pragma once

#include <rfde/detail/drive/record.hpp>
#include <rfde/detail/step/equation.hpp>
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
  Equation<T> equation;
  /// For messages; may be empty.
  std::span<const std::string> components{};
  GuideMaker<T> guide{};

  [[nodiscard]] T span() const { return problem.t_end - problem.t0; }

  /// Of the rows of a state. Only double gains from padding.
  [[nodiscard]] Index stride() const {
    return std::is_same_v<T, double> ? padded(dimension) : dimension;
  }

  /// Component k in a message.
  [[nodiscard]] std::string name(Index k) const {
    return "component " + (components.empty() ? std::to_string(k) : components[k]);
  }
};

/// For a Problem or a DynamicProblem, which must outlive the task.
template <class T, class AnyProblem>
Task<T> task_of(const AnyProblem& problem, Index dimension, const Equation<T>& equation) {
  return {problem,
          dimension,
          problem.jacobian,
          problem.sparsity,
          problem.events,
          problem.history_derivative,
          problem.neutral_delays,
          equation};
}

/// Checks the problem and the options, and solves. The library holds it for double and Quad.
template <class T>
Record<T> run(const Task<T>& task, StateFunction<T> history, const Options<T>& options);

}  // namespace rfde::detail
