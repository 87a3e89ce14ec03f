// Turns a reference equation into a Subject.
#pragma once

#include <rfde/bench/subjects.hpp>
#include <rfde/rfde.hpp>

#include <memory>
#include <optional>

namespace rfde::bench {

/// The equation's history, as a Problem wants it.
template <class Equation>
auto history_of(const Equation& equation) {
  if constexpr (Equation::size == Eigen::Dynamic) {
    const auto values = std::make_shared<Vector<double>>(equation.dimension());
    return [equation, values](double t) -> const Vector<double>& {
      equation.history(t, VectorView<double>(values->data(), values->size()));
      return *values;
    };
  } else {
    return [equation](double t) {
      Eigen::Matrix<double, Equation::size, 1> values;
      equation.history(t, VectorView<double>(values.data(), values.size()));
      if constexpr (Equation::size == 1) {
        return values[0];
      } else {
        return values;
      }
    };
  }
}

template <class Equation>
Subject subject(const std::string& name, const Equation& equation,
                std::optional<double> t_end = {}) {
  Problem problem(equation, history_of(equation), 0, 1);
  static_cast<ProblemFacts<double>&>(problem) = equation.facts();
  problem.t_end = t_end.value_or(problem.t_end);
  return {name, [problem](const Options<>& options, const Truth* truth) {
            const auto solution = solve(problem, options);
            Outcome outcome{solution.message(), solution.counters().evaluations};
            if (options.verify && !solution.verified()) outcome.failure = "it is not verified";
            if (truth == nullptr || !solution.ok()) return outcome;
            outcome.error = truth->error([&](double t, VectorView<double> out) {
              if constexpr (Equation::size == 1) {
                out[0] = solution(t);
              } else {
                const auto state = solution(t);
                std::copy_n(state.data(), state.size(), out.data());
              }
            });
            return outcome;
          }};
}

}  // namespace rfde::bench
