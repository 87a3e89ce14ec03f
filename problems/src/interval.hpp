// A problem's interval, and its solution on either side of t0.
#pragma once

#include <rfde/detail/support/text.hpp>
#include <rfde/dynamic_problem.hpp>
#include <rfde/quad.hpp>

#include "language/syntax.hpp"

namespace rfde::detail::inline language {

inline Formula parse_until(const std::string& text) {
  return parse_formula(text, "--until", Dialect::model);
}

/// Fails at `end` unless the interval is usable in every precision.
inline void require_interval(const Quad& t0, const Quad& t_end, const Formula& end) {
  const std::string interval = "the interval [" + text(t0) + ", " + text(t_end) + "]";
  if (!std::isfinite(static_cast<double>(t_end) - static_cast<double>(t0))) {
    end.place.fail(interval + " is too long");
  }
  if (t_end < t0)
    end.place.fail(interval +
                   " is reversed: a delay equation runs only forward from its history, so the end "
                   "must lie after the start");
}

template <class T>
StateFunction<T> joined(const T& t0, StateFunction<T> before, StateFunction<T> after) {
  return [t0, before = std::move(before), after = std::move(after)](T t, VectorView<T> x) {
    (t < t0 ? before : after)(t, x);
  };
}

/// The problem's history before t0, and `solution` from there on.
template <class T>
std::function<void(T, VectorView<T>)> after_history(
    const DynamicProblem<T>& problem, std::function<void(T, VectorView<T>)> solution) {
  return joined<T>(problem.t0, problem.history, std::move(solution));
}

}  // namespace rfde::detail::inline language
