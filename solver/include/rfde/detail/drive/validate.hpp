// Checks of a problem and its options. Each message names the field, its value and the rule.
#pragma once

#include <rfde/detail/drive/record.hpp>
#include <rfde/detail/support/text.hpp>
#include <rfde/dynamic_problem.hpp>

#include <cmath>
#include <stdexcept>
#include <string>

namespace rfde::detail {

inline constexpr std::size_t most_solver_steps = 1'000'000'000;
/// Two times that lie fewer roundings apart may be taken for one.
inline constexpr int instant_roundings = 256;

template <class T>
void require(bool holds, const char* field, const T& value, const char* rule) {
  if (!holds) throw std::invalid_argument(std::string(field) + " = " + text(value) + ": " + rule);
}

inline void validate(const Tolerance& rtol, const Tolerance& atol, std::size_t dimension) {
  const char* count = "give one tolerance, or one for each component";
  require(rtol.size() == 1 || rtol.size() == dimension, "the size of rtol", rtol.size(), count);
  require(atol.size() <= 1 || atol.size() == dimension, "the size of atol", atol.size(), count);
  for (std::size_t k = 0; k < std::max(rtol.size(), atol.size()); ++k) {
    require(rtol[k] >= 0 && rtol[k] < 1, "rtol", rtol[k], "must be at least 0 and less than 1");
    require(atol[k] >= 0 && std::isfinite(atol[k]), "atol", atol[k],
            "must be finite and at least 0");
    require(rtol[k] + atol[k] > 0 || atol.size() == 0, "rtol = atol", 0,
            "one of them must be positive");
  }
}

inline void validate(const Sparsity& sparsity, Index dimension) {
  for (const auto& [row, column] : sparsity) {
    for (const Index index : {row, column})
      require(index >= 0 && index < dimension, "an index in sparsity", index,
              "must be that of a component");
  }
}

template <class T>
void validate_functions(const DynamicProblem<T>& problem) {
  if (!problem.f || !problem.history)
    throw std::invalid_argument("the problem needs f and a history");
  require(problem.components.empty() || std::ssize(problem.components) == problem.dimension,
          "the size of components", problem.components.size(), "must be the dimension");
}

template <class T>
void validate_delay(const char* field, const T& delay) {
  using std::isfinite;
  require(delay >= 0 && isfinite(delay), field, delay, "a delay must be finite and at least 0");
}

template <class T>
void validate(const Event<T>& event, const ProblemFacts<T>& problem) {
  using std::isfinite;
  const int triggers = int(bool(event.when)) + int(!event.at.empty()) + int(event.every != 0);
  if (triggers != 1)
    throw std::invalid_argument("the event '" + event.name +
                                "' needs exactly one of when, at and every");
  for (const T& time : event.at) require(isfinite(time), "at", time, "must be finite");
  if (event.every == 0) return;
  require(event.every > 0, "every", event.every, "must be positive");
  require(problem.t_end - problem.t0 <= event.every * static_cast<double>(most_solver_steps),
          "every", event.every, "the event would fire more than 1e9 times");
  require(problem.t0 + event.every / instant_roundings > problem.t0, "every", event.every,
          "the period is below the rounding level of t");
}

template <class T>
void validate(const ProblemFacts<T>& problem, Index dimension) {
  using std::isfinite;
  require(dimension >= 1, "dimension", dimension, "must be at least 1");
  require(isfinite(problem.t0), "t0", problem.t0, "must be finite");
  require(isfinite(problem.t_end - problem.t0) && problem.t_end >= problem.t0, "t_end",
          problem.t_end,
          "must be finite and at least t0, since a delay equation runs only forward");
  require(problem.initial.empty() || problem.initial.size() == static_cast<std::size_t>(dimension),
          "the size of initial", problem.initial.size(), "must be the dimension");
  for (const T& value : problem.initial)
    require(isfinite(value), "initial", value, "must be finite");
  if (problem.max_delay) {
    require(*problem.max_delay >= 0, "max_delay", *problem.max_delay, "must be at least 0");
  }
  for (const T& delay : problem.delays) validate_delay("delays", delay);
  for (const T& jump : problem.jumps) require(isfinite(jump), "jumps", jump, "must be finite");
  for (const BreakingPoint<T>& point : problem.breaks) {
    require(isfinite(point.t), "breaks", point.t, "must be finite");
    require(point.order >= 0, "the order of a break", point.order, "must be at least 0");
  }
}

template <class T>
void validate(const Options<T>& options, const ProblemFacts<T>& problem, Index dimension) {
  using std::abs;
  validate(options.rtol, options.atol, dimension);
  require(options.steps <= most_solver_steps, "steps", options.steps, "must be at most 1e9");
  const T rounding =
      std::numeric_limits<T>::epsilon() * std::max(abs(problem.t0), abs(problem.t_end));
  require(problem.t_end == problem.t0 ||
              problem.t_end - problem.t0 >= 4 * rounding * static_cast<Index>(options.steps),
          "steps", options.steps, "the step would be below the rounding level of t");
  require(options.max_step >= 0, "max_step", options.max_step,
          "must be positive, or 0 for no limit");
  require(!options.start || options.steps > 0, "steps", 0, "a given start needs fixed steps");
  require(!options.verify || options.steps == 0, "steps", options.steps,
          "only an adaptive solve can be verified");
  for (const T& t : options.output_times) {
    require(t >= problem.t0 && t <= problem.t_end + grid_roundings * rounding, "output_times", t,
            "must lie between t0 and t_end");
  }
}

}  // namespace rfde::detail
