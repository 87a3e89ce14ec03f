// Short ways to write a model and to solve it.
#pragma once

#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/support/text.hpp>

#include "support.hpp"

#include <cmath>
#include <random>
#include <string>
#include <vector>

namespace rfde::detail {

struct Component {
  std::string name;
  std::string equation;
  std::string history = "0";
};

/// With all its digits, and in brackets.
inline std::string literal(double value) { return "(" + text(value, 17) + ")"; }

inline std::string model_text(const std::vector<Component>& components, double t_end,
                              double t0 = 0) {
  std::string equations;
  std::string history;
  for (const Component& component : components) {
    equations += '"' + component.name + "\": \"" + component.equation + "\",";
    history += '"' + component.name + "\": \"" + component.history + "\",";
  }
  return "{\"equations\": {" + equations + "}, \"history\": {" + history + "}, \"interval\": [" +
         text(t0, 17) + ", " + text(t_end, 17) + "]}";
}

template <class T = double>
DynamicProblem<T> problem_of(const std::vector<Component>& components, double t_end,
                             double t0 = 0) {
  return parse_model(model_text(components, t_end, t0), "m.json").instantiate<T>().problem;
}

inline Options<> within(double tolerance) { return {.rtol = tolerance, .atol = tolerance}; }

/// The first component at the end of a solve, which must succeed without a warning.
template <class T>
double sure_end(const DynamicProblem<T>& problem, const Options<T>& options) {
  const Solution<T> solution = solve(problem, options);
  EXPECT_TRUE(solution.ok()) << solution.message();
  // A pulse lifts a component from below atol, which a single solve warns of. No doubt may be cast.
  EXPECT_THAT(solution.warnings(), testing::Each(HasSubstr("stayed below atol")));
  return solution.ok() ? static_cast<double>(solution(problem.t_end)[0]) : NAN;
}

/// Unlike the standard distributions, these give the same numbers with every library.
inline double uniform(std::mt19937& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random()) / std::mt19937::max();
}

inline double log_uniform(std::mt19937& random, double low, double high) {
  return std::exp(uniform(random, std::log(low), std::log(high)));
}

inline const double root_of_pi = std::sqrt(M_PI);

}  // namespace rfde::detail
