// What f may read in a solve, from the problem and the options.
#pragma once

#include <rfde/detail/breaks/schedule.hpp>
#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/past/reader.hpp>
#include <rfde/dynamic_problem.hpp>

#include <algorithm>
#include <limits>
#include <memory>

namespace rfde::detail {

/// `options` must outlive the rules.
template <class T>
ReadRules<T> read_rules(const ProblemFacts<T>& problem, const Options<T>& options) {
  // An argument may come from a long formula, and from a time that is a margin off.
  const T relative = 256 * epsilon<T>();
  // An integral enters f, so its error must not show in the estimate of a step.
  constexpr double window_share = 0.1;
  ReadRules<T> rules;
  rules.rounding = relative * (magnitude(problem.t0) + magnitude(problem.t_end));
  if (problem.max_delay) rules.reach = *problem.max_delay * (1 + relative) + rules.rounding;
  rules.exact_until =
      problem.t0 + Schedule<T>(problem, {}, -1, options.steps > 0).margin(problem.t0);
  rules.ledger = std::make_shared<SolveLedger<T>>();
  if (options.steps > 0) return rules;
  rules.ledger->tolerance = [&options](Index k, const T& size) -> T {
    return absolute_tolerance(options, k) + options.rtol[k] * size;
  };
  double rtol = 1;
  for (std::size_t k = 0; k < options.rtol.size(); ++k) rtol = std::min(rtol, options.rtol[k]);
  rules.window_tolerance = std::max(window_share * rtol, std::numeric_limits<double>::min());
  return rules;
}

}  // namespace rfde::detail
